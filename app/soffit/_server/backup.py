"""A backup is a folder: the samples as an embedded store, the data folder, and the site's files."""

import contextlib
import hashlib
import json
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path

from soffit._site import Site
from soffit._watch.derived import copy_derived
from soffit_core import InputError, SoffitError
from soffit_core.service import write_atomically
from soffit_ingest import SAMPLES_FILE, Store, copy_store, open_store

Report = Callable[[str], None]

_VERSION = 1
_MANIFEST = "manifest.json"
_SQLITE_SIDE_FILES = (".sqlite-wal", ".sqlite-shm", ".sqlite-journal")


def back_up(site_file: Path, site: Site, folder: Path, report: Report) -> None:
    """It may run beside `soffit serve`."""
    with _naming_faults():
        _require_empty(folder, "Give a new folder for the backup.")
        if folder.resolve().is_relative_to(site.data_dir.resolve()):
            raise InputError(f"{folder} is inside data_dir. Put the backup elsewhere.")
        if not site.influxdb and not (site.data_dir / SAMPLES_FILE).exists():
            raise InputError(f"{site.data_dir} holds no samples. Check data_dir in {site_file}.")
        if not site.data_dir.is_dir():
            raise InputError(f"{site.data_dir} does not exist. Check data_dir in {site_file}.")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for path in _entries(site.data_dir):
            if path.name == SAMPLES_FILE and not site.influxdb:
                _copy_database(path, folder / SAMPLES_FILE)
            elif path.suffix == ".sqlite":
                _copy_database(path, folder / "data" / path.name)
            elif not path.name.endswith(_SQLITE_SIDE_FILES):
                _copy(path, folder / "data" / path.name)
        _copy(site_file, folder / "config" / site_file.name)
        for number, path in enumerate(site.bridges, 1):
            _copy_bridge(path, folder / "config" / f"bridge-{number}", report)
        if site.influxdb:
            with site.open_store() as source, open_store(folder) as target:
                _copy_series(source, target, report)
        sums = {name: _checksum(path) for name, path in _files(folder).items()}
        manifest = json.dumps({"version": _VERSION, "sha256": sums}, indent=1)
        write_atomically(folder / _MANIFEST, manifest.encode())


def restore(site: Site, folder: Path, report: Report) -> None:
    """Into an empty data folder, and whichever store the site names."""
    with _naming_faults():
        _require_empty(site.data_dir, "Stop the server and move it away, or change data_dir.")
        _verify(folder)
        if site.influxdb:
            with open_store(folder) as source, site.open_store() as target:
                _copy_series(source, target, report)
        for path in _entries(folder / "data"):
            _copy(path, site.data_dir / path.name)
        if not site.influxdb:
            _copy(folder / SAMPLES_FILE, site.data_dir / SAMPLES_FILE)


def migrate(site_file: Path, site: Site, report: Report) -> int:
    """Copy the embedded store into the site's InfluxDB, and count the samples."""
    if not site.influxdb:
        raise InputError(f"{site_file}: add an [influxdb] table that says where the samples go.")
    if not (site.data_dir / SAMPLES_FILE).exists():
        raise InputError(f"{site.data_dir} holds no embedded store. Check data_dir.")
    with open_store(site.data_dir) as source, site.open_store() as target:
        return _copy_series(source, target, report)


def _copy_series(source: Store, target: Store, report: Report) -> int:
    samples = copy_store(source, target, report)
    copy_derived(source, target)
    return samples


def _copy_bridge(path: Path, folder: Path, report: Report) -> None:
    """With its design files, laid out so that the names in it still lead to them."""
    from soffit_models.bridge import load_bridge

    try:
        designs = [design.path for design in load_bridge(path).designs.values()]
    except InputError as error:
        designs = []
        report(f"Its design files are left out, as it does not load: {error}")
    files = [file.resolve() for file in (path, *designs)]
    root = os.path.commonpath([file.parent for file in files])
    for file in files:
        _copy(file, folder / file.relative_to(root))


def _verify(folder: Path) -> None:
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        version = manifest["version"]
        sums = dict(manifest["sha256"]) if version == _VERSION else {}
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} is not a finished backup: its {_MANIFEST} is missing or damaged. "
            "Give a folder that `soffit backup` wrote."
        ) from None
    if version != _VERSION:
        raise InputError(f"{folder} has backup format {version}. Upgrade Soffit to restore it.")
    present = _files(folder)
    for name in (SAMPLES_FILE, *sums):
        if name not in present or _checksum(present[name]) != sums.get(name):
            raise InputError(f"{folder / name} is missing or damaged. Use another backup.")


def _require_empty(folder: Path, cure: str) -> None:
    if folder.exists() and (not folder.is_dir() or _entries(folder)):
        raise InputError(f"{folder} is not an empty folder, and nothing is overwritten. {cure}")


def _entries(folder: Path) -> list[Path]:
    """Unlike a glob, this fails on a folder that cannot be read."""
    if not folder.exists():
        return []
    with os.scandir(folder) as entries:
        return sorted(Path(entry) for entry in entries if entry.name != "lost+found")


def _files(folder: Path, prefix: str = "") -> dict[str, Path]:
    """By their names in the manifest."""
    found: dict[str, Path] = {}
    for path in _entries(folder):
        name = prefix + path.name
        found |= _files(path, f"{name}/") if path.is_dir() else {name: path}
    return found


def _copy(source: Path, target: Path) -> None:
    """A file, or a folder with all that it holds. An upload needs its empty folders too."""
    if source.is_dir():
        target.mkdir(parents=True, exist_ok=True)
        for path in _entries(source):
            _copy(path, target / path.name)
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, target)
        _flush(target)


def _copy_database(source: Path, target: Path) -> None:
    """As of one moment, even while it is written."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with (
        contextlib.closing(sqlite3.connect(source, 30)) as original,
        contextlib.closing(sqlite3.connect(target)) as copy,
    ):
        original.backup(copy)
    _flush(target)


def _flush(path: Path) -> None:
    with path.open("rb") as file:
        os.fsync(file.fileno())


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextlib.contextmanager
def _naming_faults() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        raise SoffitError(
            f"The copy is not complete: {error}. Check the disk's space, and that the server's "
            "user is the owner of both folders and runs this."
        ) from None
