"""People, tokens and sessions. Only hashes of their secrets are stored."""

import hashlib
import hmac
import secrets
import time
import unicodedata
from pathlib import Path
from typing import Literal, NamedTuple, Self

from soffit_core import SECOND, InputError, suggest
from soffit_ingest import Database

Role = Literal["viewer", "engineer"]
Kind = Literal["person", "token"]

SESSION_S = 14 * 86_400
SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 1000
LONGEST_NAME = 100

_VERSION = 1
# A session names the hash that it was opened with, so it ends when that changes or goes.
_SCHEMA = """
CREATE TABLE IF NOT EXISTS accounts (
    kind TEXT NOT NULL, name TEXT NOT NULL COLLATE NOCASE, role TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE, created_ns INTEGER NOT NULL, PRIMARY KEY (kind, name));
CREATE TABLE IF NOT EXISTS sessions (
    hash TEXT PRIMARY KEY, account_hash TEXT NOT NULL, ends_ns INTEGER NOT NULL)
"""
_SCRYPT_COST = (2**14, 8, 5)  # N, r and p, from OWASP's Password Storage Cheat Sheet


class Caller(NamedTuple):
    """`local` is whoever sits at a server that has no accounts."""

    kind: Kind | Literal["local"]
    name: str
    role: Role


class Account(NamedTuple):
    name: str
    role: Role
    created_ns: int


class Accounts:
    """For a `with` block. A change by any process holds from the next request."""

    def __init__(self, data_dir: Path, site_token: str | None = None) -> None:
        self._database = Database(data_dir / "accounts.sqlite", _SCHEMA, _VERSION)
        self._site_token_hash = _digest(site_token) if site_token else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def exist(self) -> bool:
        return bool(self._site_token_hash or self._rows("SELECT 1 FROM accounts LIMIT 1"))

    def of_kind(self, kind: Kind) -> list[Account]:
        query = "SELECT name, role, created_ns FROM accounts WHERE kind = ? ORDER BY name"
        with self._database.transaction() as database:
            return [Account(*row) for row in database.execute(query, (kind,))]

    def add_person(self, name: str, role: Role, password: str) -> None:
        self._add("person", name, role, _new_password_hash(password))

    def add_token(self, name: str, role: Role) -> str:
        """Returns the token, which cannot be found out later."""
        token = f"soffit_{secrets.token_urlsafe(32)}"
        self._add("token", name, role, _digest(token))
        return token

    def set_password(self, name: str, password: str) -> None:
        self._change("person", name, "UPDATE accounts SET hash = ?", _new_password_hash(password))

    def set_role(self, name: str, role: Role) -> None:
        self._change("person", name, "UPDATE accounts SET role = ?", role)

    def remove(self, kind: Kind, name: str) -> None:
        self._change(kind, name, "DELETE FROM accounts")

    def sign_in(self, name: str, password: str) -> str | None:
        """A new session's key. A token serves as the password under any name."""
        account_hash = _digest(password)
        if self._owner(account_hash) is None:
            query = "SELECT hash FROM accounts WHERE kind = 'person' AND name = ?"
            found = self._rows(query, _normal(name))
            # An unknown name takes as long as a wrong password.
            account_hash = found[0] if found else _password_hash_prefix("00", _SCRYPT_COST)
            if not _matches(password, account_hash):
                return None
        key, now_ns = secrets.token_urlsafe(32), time.time_ns()
        with self._database.transaction(write=True) as database:
            database.execute("DELETE FROM sessions WHERE ends_ns < ?", (now_ns,))
            row = _digest(key), account_hash, now_ns + SESSION_S * SECOND
            database.execute("INSERT INTO sessions VALUES (?, ?, ?)", row)
        return key

    def sign_out(self, key: str) -> None:
        with self._database.transaction(write=True) as database:
            database.execute("DELETE FROM sessions WHERE hash = ?", (_digest(key),))

    def by_session(self, key: str) -> Caller | None:
        query = "SELECT account_hash FROM sessions WHERE hash = ? AND ends_ns > ?"
        found = self._rows(query, _digest(key), time.time_ns())
        return self._owner(found[0]) if found else None

    def by_token(self, token: str) -> Caller | None:
        return self._owner(_digest(token))

    def _owner(self, account_hash: str) -> Caller | None:
        if self._site_token_hash and hmac.compare_digest(account_hash, self._site_token_hash):
            return Caller("token", "site", "engineer")
        with self._database.transaction() as database:
            query = "SELECT kind, name, role FROM accounts WHERE hash = ?"
            row = database.execute(query, (account_hash,)).fetchone()
        return Caller(*row) if row else None

    def _add(self, kind: Kind, name: str, role: Role, secret_hash: str) -> None:
        row = kind, _checked_name(name), role, secret_hash, time.time_ns()
        with self._database.transaction(write=True) as database:
            query = "INSERT OR IGNORE INTO accounts VALUES (?, ?, ?, ?, ?)"
            if not database.execute(query, row).rowcount:
                raise InputError(f"There is a {kind} named '{name}' already. Choose another name.")

    def _change(self, kind: Kind, name: str, statement: str, *values: str) -> None:
        with self._database.transaction(write=True) as database:
            query = f"{statement} WHERE kind = ? AND name = ?"
            changed = database.execute(query, (*values, kind, _checked_name(name))).rowcount
        if not changed:
            hint = suggest(name, [account.name for account in self.of_kind(kind)])
            raise InputError(f"There is no {kind} named '{name}'. {hint}")

    def _rows(self, query: str, *values: object) -> list[str]:
        with self._database.transaction() as database:
            return [value for (value,) in database.execute(query, values)]


def _normal(text: str) -> str:
    """Phones and desktops compose accents differently."""
    return unicodedata.normalize("NFC", text).strip()


def _checked_name(name: str) -> str:
    name = _normal(name)
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise InputError(f"A name needs 1 to {LONGEST_NAME} printable characters.")
    return name


def _digest(secret: str) -> str:
    """Enough for a long random secret, which no list of guesses holds."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _new_password_hash(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(_normal(password)) <= LONGEST_PASSWORD:
        raise InputError(
            f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters. A few "
            "unrelated words make a good one."
        )
    return _password_hash(password, secrets.token_hex(16), _SCRYPT_COST)


def _password_hash_prefix(salt: str, cost: tuple[int, ...]) -> str:
    return "$".join(["scrypt", *map(str, cost), salt, ""])


def _password_hash(password: str, salt: str, cost: tuple[int, ...]) -> str:
    n, r, p = cost
    key = hashlib.scrypt(
        _normal(password).encode(errors="replace"), salt=bytes.fromhex(salt), n=n, r=r, p=p
    )
    return _password_hash_prefix(salt, cost) + key.hex()


def _matches(password: str, stored: str) -> bool:
    _, *cost, salt, _ = stored.split("$")
    return hmac.compare_digest(_password_hash(password, salt, tuple(map(int, cost))), stored)
