"""The example files that are installed with Soffit."""

from collections.abc import Mapping
from pathlib import Path

from soffit_core import InputError

EXAMPLES = Path(__file__).parent / "examples"


def copy_examples(folders: Mapping[str, Path]) -> list[Path]:
    """Copy each named example into its folder, or none if that would replace a user's file."""
    copies = {
        folder / file.name: file.read_bytes()
        for name, folder in folders.items()
        for file in sorted((EXAMPLES / name).iterdir())
    }
    try:
        for path, content in copies.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(
                    f"{path.parent}: it already holds another {path.name}. Name another folder."
                )
        for path, content in copies.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be written: {error.strerror}. Name another folder."
        ) from None
    return list(copies)
