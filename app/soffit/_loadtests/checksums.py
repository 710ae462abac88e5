"""What a report was made from."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from soffit_models.loadtest import Evaluation


def checksums(evaluations: Sequence[Evaluation]) -> dict[str, str]:
    """The SHA-256 of each input, by its name as seen from the first test's folder."""
    folder = evaluations[0].test.path.parent.resolve()
    sums: dict[str, str] = {}
    for evaluation in evaluations:
        for name, digest in _inputs(evaluation, folder):
            is_taken = sums.get(name, digest) != digest
            sums[f"{name} of {evaluation.test.plan.id}" if is_taken else name] = digest
    return sums


def _inputs(evaluation: Evaluation, folder: Path) -> Iterator[tuple[str, str]]:
    test = evaluation.test
    designs = [file.path for file in test.bridge.designs.values()]
    for path in (test.plan.bridge, *designs, test.path, *test.plan.files):
        name = path.name if path.parent.resolve() == folder else "/".join(path.resolve().parts[-2:])
        with path.open("rb") as file:
            yield name, hashlib.file_digest(file, "sha256").hexdigest()
    if not test.plan.files:
        digest = hashlib.sha256()
        for _, series in sorted(evaluation.recording.series.items()):
            digest.update(np.ascontiguousarray(series.times, "<i8").data)
            digest.update(np.ascontiguousarray(series.values, "<f8").data)
        yield f"stored samples of {test.plan.id}", digest.hexdigest()
