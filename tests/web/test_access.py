"""Who is let in, and the limits on size and rate."""

import io
import sqlite3

import pytest
from starlette.exceptions import HTTPException

from soffit._site import load_site
from soffit._web.access.accounts import Accounts
from soffit._web.access.rates import RateLimit
from support.cli import refusal, soffit, soffit_json
from support.sites import write_site
from support.web import PASSWORD, PLAN, raise_alert, served, write_beam

OPEN_TO_ALL = "/api/v1/session"


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    with served(folder, [write_beam(folder)], "[http]\nlargest_upload_mb = 1") as site:
        yield site


@pytest.fixture(scope="module")
def with_accounts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("closed")
    with served(folder, [write_beam(folder)]) as site, Accounts(site.data_dir) as accounts:
        accounts.add_person("Engineer One", "engineer", PASSWORD)
        yield site, {role: accounts.add_token(role, role) for role in ("viewer", "engineer")}


@pytest.fixture
def closed(with_accounts):
    with_accounts[0].client.cookies.clear()
    return with_accounts[0]


@pytest.fixture
def bearer(with_accounts):
    return {role: {"Authorization": f"Bearer {token}"} for role, token in with_accounts[1].items()}


def sign_in(site, name="engineer one", password=PASSWORD):
    return site.client.post("/session", json={"name": name, "password": password})


def test_the_loopback_default_needs_no_set_up(local):
    assert local.client.get("/session").json()["role"] == "engineer"
    alert = raise_alert(local.running.site, "beam", "warning")
    done = local.client.post(f"/alerts/{alert}/acknowledge", json={"by": "AB", "why": "Seen"})
    assert (done.json()["state"], done.json()["acknowledged_by"]) == ("acknowledged", "AB")


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example:8600"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Host": "[::1"},
        {"X-Forwarded-For": "192.0.2.7"},
        {"Forwarded": "for=192.0.2.7"},
    ],
)
def test_without_accounts_another_name_or_a_proxy_gets_only_health(local, headers):
    refused = local.client.get("/bridges", headers=headers)
    assert refused.status_code == 403
    assert "soffit user add" in refused.json()["detail"]
    assert local.client.get(f"{local.running.http_url}/health", headers=headers).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_form_of_another_site_is_refused(local, closed, headers):
    files = {"test": ("t.toml", PLAN)}
    assert local.client.post("/bridges/beam/live", files=files, headers=headers).status_code == 403
    assert local.client.get("/live").json()["total"] == 0
    body = {"name": "Engineer One", "password": PASSWORD}
    assert closed.client.post("/session", json=body, headers=headers).status_code == 403


def test_every_route_needs_credentials_and_every_change_an_engineer(closed, bearer):
    root = closed.running.http_url
    paths = closed.client.get(f"{root}/openapi.json", headers=bearer["viewer"]).json()["paths"]
    routes = [(m, p) for p in paths for m in paths[p] if p not in (OPEN_TO_ALL, "/health")]
    assert len(routes) > 25
    for method, path in routes:
        url = root + path.replace("{kind}", "pdf").replace("{", "").replace("}", "")
        status = {
            role: closed.client.request(method, url, headers=headers).status_code
            for role, headers in {"none": {}, **bearer}.items()
        }
        assert status["none"] == 401, path
        assert (status["viewer"] == 403) == (method != "get"), path
        assert status["engineer"] not in (401, 403, 500), path


def test_the_open_folder_leads_nowhere_else(closed):
    root = closed.running.http_url
    assert closed.client.get(f"{root}/static/app.js").status_code == 200
    for path in ("..%2Fpages.py", "%2e%2e/api/v1/bridges", "%2e%2e/%2e%2e/_site.py"):
        assert closed.client.get(f"{root}/static/{path}").status_code == 404


def test_a_person_signs_in_acts_under_their_own_name_and_signs_out(closed, bearer):
    assert sign_in(closed, password="not the password").status_code == 401
    cookie = sign_in(closed).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=strict" in cookie
    url = f"/alerts/{raise_alert(closed.running.site, 'beam', 'warning')}"
    body = {"by": "Someone else", "why": "Seen", "seconds": 60}
    closed.client.post(f"{url}/acknowledge", json=body)
    closed.client.post(f"{url}/silence", json=body, headers=bearer["engineer"])
    signed = [step["by"] for step in closed.client.get(url).json()["history"] if step["by"]]
    assert signed == ["Engineer One", "Someone else (token engineer)"]

    closed.client.delete("/session")
    assert closed.client.get(url, headers={"Cookie": cookie.split(";")[0]}).status_code == 401


def test_no_secret_is_on_the_disk(closed, with_accounts):
    sign_in(closed)
    stored = b"".join(path.read_bytes() for path in closed.data_dir.glob("accounts.sqlite*"))
    assert b"Engineer One" in stored
    for secret in (PASSWORD, closed.client.cookies["soffit_session"], *with_accounts[1].values()):
        assert secret.encode() not in stored


def test_the_commands_take_effect_on_a_running_server(closed, monkeypatch):
    def with_password(password, *arguments):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\n"))
        return soffit("user", arguments[0], closed.site_file, *arguments[1:])

    assert "12 to" in with_password("short", "add", "two").err
    assert with_password(PASSWORD, "add", "two").status == 0
    assert sign_in(closed, "two").json()["role"] == "viewer"
    soffit("user", "role", closed.site_file, "two", "engineer")
    assert closed.client.get("/session").json()["role"] == "engineer"
    with_password("another long password", "password", "two")
    assert closed.client.get("/bridges").status_code == 401
    assert "Did you mean 'two'" in refusal("user", "remove", closed.site_file, "twoo")
    soffit("user", "remove", closed.site_file, "two")
    people = soffit_json("user", "list", closed.site_file)["users"]
    assert [person["name"] for person in people] == ["Engineer One"]

    token = soffit("token", "add", closed.site_file, "script").out.strip()
    assert "already" in refusal("token", "add", closed.site_file, "Script")
    assert sign_in(closed, "", token).json() == {
        "kind": "token",
        "name": "script",
        "role": "viewer",
    }
    soffit("token", "remove", closed.site_file, "script")
    assert closed.client.get("/bridges").status_code == 401
    assert closed.client.get("/bridges", auth=("", token)).status_code == 401


def test_a_session_ends_in_time(closed):
    sign_in(closed)
    with sqlite3.connect(closed.data_dir / "accounts.sqlite") as database:
        database.execute("UPDATE sessions SET ends_ns = ends_ns - 14 * 86400e9")
    assert closed.client.get("/bridges").status_code == 401


def test_sign_in_lets_a_site_listen_widely_and_admits_no_one_until_an_account_exists(tmp_path):
    tables = "[http]\nsign_in = true"
    assert load_site(write_site(tmp_path, keys='listen = "0.0.0.0:8600"', tables=tables))
    with served(tmp_path, tables=tables) as site:
        assert site.client.get("/bridges").status_code == 401


def test_bodies_over_the_stated_limits_are_refused(local):
    limits = local.client.get("/limits").json()
    files = {"test": ("t.toml", PLAN), "data": ("a.csv", b"0" * limits["upload_bytes"])}
    request = local.client.build_request("POST", "/bridges/beam/loadtests", files=files)
    assert local.client.send(request).status_code == 413
    of_no_stated_length = local.client.post(
        request.url,
        content=iter([request.read()]),
        headers={"Content-Type": request.headers["Content-Type"]},
    )
    assert of_no_stated_length.status_code == 413
    assert (
        local.client.post("/session", json={"name": "x" * limits["json_bytes"]}).status_code == 413
    )
    assert not list(local.data_dir.glob("uploads/*"))


def test_requests_and_guesses_are_limited(tmp_path, monkeypatch):
    monkeypatch.setattr("soffit._api.session._FAILED_SIGN_INS_A_MINUTE", 1)
    with served(tmp_path, tables="[http]\nrequests_per_minute = 3\nsign_in = true") as site:
        assert sign_in(site).status_code == 401
        assert "1 failed sign-ins a minute" in sign_in(site).json()["detail"]
        last = [site.client.get("/session") for _ in range(4)][-1]
        assert last.status_code == 429
        assert 0 < int(last.headers["Retry-After"]) <= 20
        assert site.client.get(f"{site.running.http_url}/health").status_code == 200


def test_an_allowance_comes_back_evenly():
    now = [0.0]
    limit = RateLimit(6, "tries", lambda: now[0])
    for _ in range(6):
        limit.take("a")
    limit.take("b")
    now[0] = 9
    with pytest.raises(HTTPException, match="Wait 1 s"):
        limit.take("a")
    now[0] = 10
    limit.take("a")
