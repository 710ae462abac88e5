"""Mosquitto's password and ACL files. Whatever else they hold is left as it is."""

import base64
import contextlib
import fcntl
import hashlib
import os
import secrets
import signal
from collections.abc import Iterator, Sequence
from pathlib import Path

from pydantic import Field

from soffit_core import InputError
from soffit_core.config import RelativePath, Table
from soffit_core.service import write_atomically

_ITERATIONS = 101  # Mosquitto's own; a random password of 192 bits needs no more


class MosquittoSettings(Table):
    """The `[mosquitto]` table of a site: the broker's files, for enrolling gateways."""

    password_file: RelativePath = Field(Path("mosquitto/passwords"), validate_default=True)
    acl_file: RelativePath = Field(Path("mosquitto/acl"), validate_default=True)
    pid_file: RelativePath | None = None
    ca_file: RelativePath | None = None


class Accounts:
    def __init__(self, settings: MosquittoSettings) -> None:
        self.passwords, self.rules = _lines(settings.password_file), _lines(settings.acl_file)

    def users(self) -> list[str]:
        return [line.partition(":")[0] for line in self.passwords if ":" in line]

    def put(self, user: str, password: str, rules: Sequence[str]) -> None:
        self.remove(user)
        salt = secrets.token_bytes(12)
        digest = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, _ITERATIONS)
        hashed = b"$".join(map(base64.b64encode, (salt, digest))).decode()
        self.passwords.append(f"{user}:$7${_ITERATIONS}${hashed}")
        self.rules += [f"user {user}", *(f"topic {rule}" for rule in rules)]

    def remove(self, user: str) -> None:
        self.passwords = [line for line in self.passwords if line.partition(":")[0] != user]
        kept, is_theirs = [], False
        for line in self.rules:
            keyword, _, rest = line.strip().partition(" ")
            if keyword == "user":
                is_theirs = rest.strip() == user
            if not is_theirs or keyword not in ("user", "topic"):
                kept.append(line)
        self.rules = kept


@contextlib.contextmanager
def editing_accounts(settings: MosquittoSettings) -> Iterator[Accounts]:
    """The accounts, which are saved if the block ends without an error."""
    try:
        settings.acl_file.parent.mkdir(parents=True, exist_ok=True)
        with settings.acl_file.with_name(".soffit-lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            accounts = Accounts(settings)
            yield accounts
            _save(settings.acl_file, accounts.rules)
            _save(settings.password_file, accounts.passwords)
    except OSError as error:
        raise InputError(
            f"{error.filename}: {error.strerror}. Check the path, and who may write there."
        ) from None


def reload_broker(settings: MosquittoSettings) -> str:
    """Tell Mosquitto to read its files again, and say whether that is done."""
    if settings.pid_file and _hang_up(settings.pid_file):
        return "Mosquitto was told to read its files again."
    return (
        f"This takes effect once Mosquitto reads {settings.password_file} and "
        f"{settings.acl_file} again. Run `systemctl reload mosquitto`, or under Compose "
        "`docker compose exec mosquitto kill -HUP 1`."
    )


def _hang_up(pid_file: Path) -> bool:
    try:
        pid = int(pid_file.read_text())
        # An old file may name a process that is now another program, which the signal would end.
        if Path(f"/proc/{pid}/comm").read_text().strip() != "mosquitto":
            return False
        os.kill(pid, signal.SIGHUP)
    except (OSError, ValueError):
        return False
    return True


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", "surrogateescape").splitlines() if path.exists() else []


def _save(path: Path, lines: Sequence[str]) -> None:
    """For Mosquitto to read it, a file keeps its owner, and a new one takes its folder's."""
    path.parent.mkdir(parents=True, exist_ok=True)
    before = (path if path.exists() else path.parent).stat()
    mode = before.st_mode & 0o777 if path.exists() else 0o640
    write_atomically(path, "\n".join([*lines, ""]).encode("utf-8", "surrogateescape"), mode)
    path.chmod(mode)  # whatever the umask
    with contextlib.suppress(PermissionError):
        os.chown(path, before.st_uid if os.geteuid() == 0 else -1, before.st_gid)
