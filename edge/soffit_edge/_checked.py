"""JSON files with a checksum. A flipped bit often leaves valid JSON, with a wrong number in it."""

import zlib
from pathlib import Path

from soffit_core.service import write_atomically

_FORM = b'{"crc32": "%08x", "content": %b}'
_CONTENT_AT = len(_FORM % (0, b"")) - 1


def write_checked(path: Path, content: bytes) -> None:
    write_atomically(path, _FORM % (zlib.crc32(content), content))


def read_checked(path: Path) -> bytes:
    """The JSON that was written. Raises ValueError if the file holds anything else."""
    whole = path.read_bytes()
    content = whole[_CONTENT_AT:-1]
    if whole != _FORM % (zlib.crc32(content), content):
        raise ValueError("it is damaged")
    return content
