"""The `[notify]` table of a site."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from soffit_core import suggest
from soffit_core.config import Name, RelativePath, Table, as_spelt_in, read_toml
from soffit_core.service import read_secret
from soffit_core.units import Duration

if TYPE_CHECKING:
    from soffit_alerts import Route


class _Address(Table):
    """An address often holds a password, so it may come from the environment or a file."""

    url: str | None = Field(None, repr=False)
    url_env: str | None = None
    url_file: RelativePath | None = None

    def address(self) -> str:
        secret = read_secret("url", self.url_env, self.url_file)
        if bool(secret) == bool(self.url):
            raise ValueError("give one of url, url_env and url_file.")
        return secret or self.url or ""


class RouteSettings(_Address):
    id: Name
    bridges: tuple[Name, ...] = ()
    severity: Literal["info", "warning", "critical"] = "warning"
    about: Literal["bridge", "equipment"] | None = None
    after: Duration | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.route().check()
        return self

    def route(self) -> "Route":
        from soffit_alerts import Route

        return Route(
            self.id, self.address(), self.bridges, self.severity, self.about, self.after or 0
        )


class Heartbeat(_Address):
    every: Duration = 60.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        parts = urlsplit(self.address())
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError('the url must be a web address, such as "https://example.org/ping".')
        return self


class NotifySettings(Table):
    routes: tuple[RouteSettings, ...] = ()
    remind_critical: Duration = 12 * 3600.0
    remind_warning: Duration = 7 * 86_400.0
    link: str | None = None
    heartbeat: Heartbeat | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, count in Counter(route.id for route in self.routes).items():
            if count > 1:
                raise ValueError(f"routes: {count} have the id '{name}'. Give each its own.")
        return self

    def check_bridges(self, files: Sequence[Path]) -> None:
        """A route to a misspelt bridge would stay silent for ever."""
        named = [(route.id, bridge) for route in self.routes for bridge in route.bridges]
        tables = map(read_toml, files if named else ())
        known = [str(table.get(as_spelt_in("id", table))).strip() for table in tables]
        for route, bridge in named:
            if bridge not in known:
                raise ValueError(
                    f"notify.routes ('{route}').bridges: no file under bridges has the id "
                    f"'{bridge}'. {suggest(bridge, known)}"
                )
