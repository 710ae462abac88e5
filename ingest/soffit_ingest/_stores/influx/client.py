"""InfluxDB over HTTP, and what its answers mean for the data."""

import json
import re
from typing import Any

import httpx

from soffit_core.service import verifying_context
from soffit_ingest._errors import Refused, StoreUnavailable
from soffit_ingest._stores.influx.settings import InfluxSettings

# Only these words blame the data. A bare 400 may come from a proxy, or from HTTP sent to HTTPS.
_BLAMES_DATA = re.compile(
    r"partial write|unable to parse|parsing failed|type conflict|invalid column type|"
    r"number of columns|(beyond|outside( of)?( the)?) retention",
    re.IGNORECASE,
)
_TOO_OLD = re.compile(r"(beyond|outside( of)?( the)?) retention", re.IGNORECASE)
_NO_DATABASE = re.compile(r"(database|retention policy) not found", re.IGNORECASE)
_TOO_MANY_FILES = re.compile(r"parquet files|file limit|query-file-limit", re.IGNORECASE)
_CURES = {
    401: "Check the username and password, or the token.",
    403: "Give this user or token the right to read and write the database.",
    404: "Check the url and database. `soffit serve` creates a missing database.",
}
_FILE_LIMIT = (
    "InfluxDB 3 Core reads at most 432 files for one query: about 72 hours of data, and less "
    "after a backlog. Ask for a shorter time, start InfluxDB with a higher --query-file-limit, "
    "or use InfluxDB 1.x, 2.x or 3 Enterprise."
)


def quote_name(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def quote_text(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n") + "'"


class Client:
    def __init__(self, settings: InfluxSettings) -> None:
        self.settings = settings
        token, password = settings.token(), settings.password()
        self._http = httpx.Client(
            base_url=settings.url,
            auth=(settings.username or "", password) if password else None,
            # Compressing answers costs InfluxDB more time than sending them does.
            headers={"Accept-Encoding": "identity"}
            | ({"Authorization": f"Token {token}"} if token else {}),
            timeout=httpx.Timeout(settings.timeout_s, connect=min(10, settings.timeout_s)),
            verify=settings.url.startswith("https:") and verifying_context(settings.ca_file),
            trust_env=False,
        )

    def close(self) -> None:
        self._http.close()

    def major_version(self) -> int:
        response = self._request("GET", "/ping")
        if not response.is_success:
            raise self.fault(response.status_code, _message(response))
        # Early releases of 3 give their version only in the body.
        found = re.search(r"(\d+)\.", response.headers.get("X-Influxdb-Version", response.text))
        return int(found[1]) if found else 1

    def write(self, lines: bytes) -> None:
        parameters = {"db": self.settings.database, "precision": "ns"}
        response = self._request("POST", "/write", params=parameters, content=lines)
        status = response.status_code
        if status == 204:
            return
        message = _message(response)
        if status == 413:
            middle = lines.rfind(b"\n", 0, len(lines) // 2) + 1 or lines.find(b"\n") + 1
            if middle >= len(lines):
                raise Refused("InfluxDB's max-body-size is less than one line")
            self.write(lines[:middle])
            self.write(lines[middle:])
        elif status in (400, 422) and _BLAMES_DATA.search(message):
            raise Refused(f"InfluxDB: {message}", too_old=bool(_TOO_OLD.search(message)))
        else:
            raise self.fault(status, message)

    def query(self, statement: str) -> list[dict[str, Any]]:
        """The series of one statement, whole: each with `columns`, `values` and maybe `tags`."""
        # Unless it is chunked, an answer is cut short at max-row-limit, with no reliable sign.
        parameters = {"db": self.settings.database, "epoch": "ns", "chunked": "true"}
        response = self._request("POST", "/query", params=parameters, data={"q": statement})
        if response.status_code != 200:
            raise self.fault(response.status_code, _message(response))
        try:
            chunks = [json.loads(text) for text in response.content.splitlines() if text]
            results = [result for chunk in chunks for result in chunk.get("results", [chunk])]
        except (ValueError, AttributeError, TypeError):
            raise self.fault(200, "this is not InfluxDB's answer to a query") from None
        by_tags: dict[str, dict[str, Any]] = {}
        for result in results:
            if error := result.get("error"):
                raise self.fault(404 if _NO_DATABASE.search(error) else 200, error)
            for part in result.get("series", []):
                whole = by_tags.setdefault(repr(part.get("tags")), part | {"values": []})
                whole["values"] += part.get("values") or []
        return [series for series in by_tags.values() if series["values"]]

    def get(self, path: str) -> httpx.Response:
        return self._request("GET", path)

    def post(self, path: str, document: dict[str, str]) -> httpx.Response:
        return self._request("POST", path, json=document)

    def fault(self, status: int, message: str) -> StoreUnavailable:
        cure = _FILE_LIMIT if _TOO_MANY_FILES.search(message) else _CURES.get(status, "")
        if "error writing WAL" in message:
            cure = "Free its disk, then restart InfluxDB: it takes no more writes until then."
        text = f"InfluxDB at {self.settings.url} answered {status}: {message}. {cure}".strip()
        return {403: Forbidden, 404: DatabaseMissing}.get(status, StoreUnavailable)(text)

    def _request(self, method: str, path: str, **options: Any) -> httpx.Response:
        try:
            response = self._http.request(method, path, **options)
        except httpx.HTTPError as error:
            raise StoreUnavailable(
                f"InfluxDB at {self.settings.url} cannot be reached: "
                f"{str(error) or type(error).__name__}. Check that it runs, and the url."
            ) from None
        # Its stream refers back to it, which would keep both bodies until a garbage collection.
        response.stream = httpx.ByteStream(b"")
        return response


class DatabaseMissing(StoreUnavailable):
    pass


class Forbidden(StoreUnavailable):
    pass


def _message(response: httpx.Response) -> str:
    try:
        document = response.json()
        text = str(document.get("message") or document["error"]) + str(document.get("data") or "")
    except (ValueError, KeyError, AttributeError):
        text = response.text or response.reason_phrase
    return " ".join(text.split())[:400]
