"""Secrets come from the environment or a file, and are struck out of every log line."""

import os
from pathlib import Path

_SHORTEST_HIDDEN = 6  # striking out a shorter one would garble ordinary words, and so betray it
_known: set[str] = set()


def read_secret(key: str, variable: str | None, path: Path | None) -> str | None:
    """The secret that the keys `<key>_env` or `<key>_file` point at, if either is given.

    Raises ValueError, for a table's validator to place.
    """
    if variable and path:
        raise ValueError(f"give {key}_env or {key}_file, not both.")
    if variable:
        secret = os.environ.get(variable, "")
        # The variable goes unnamed, in case the secret itself was typed in its place.
        fault = f"the environment variable that {key}_env names is not set. Set it."
    elif path:
        fault = f"{key}_file: {path} is empty. Put the {key} in it."
        try:
            secret = path.read_text(encoding="utf-8-sig")
        except (OSError, UnicodeError):
            raise ValueError(
                f"{key}_file: {path} cannot be read as UTF-8 text. Check the path and its owner."
            ) from None
    else:
        return None
    secret = secret.strip()
    if not secret:
        raise ValueError(fault)
    if not secret.isprintable():
        raise ValueError(f"the {key} must be one line of text, with nothing beside it.")
    if len(secret) >= _SHORTEST_HIDDEN:
        _known.add(secret)
    return secret


def hide_secrets(text: str) -> str:
    # The longest go first, as one may hold another.
    for secret in sorted(_known.copy(), key=len, reverse=True):
        text = text.replace(secret, "***")
    return text
