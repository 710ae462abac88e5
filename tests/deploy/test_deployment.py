"""The files in deploy/, with real Mosquitto and InfluxDB. Docker and Grafana are never run."""

import configparser
import os
import re
import shutil
import ssl
import subprocess
import sys

import httpx
import pytest
import yaml
from cryptography import x509

from soffit._server import running_site
from soffit._site import load_site
from soffit_core import SoffitError
from soffit_edge import run_gateway
from soffit_edge.link import check_broker
from support.cli import refusal, soffit, soffit_json
from support.deployment import DEPLOY, Deployment
from support.grafana import View
from support.paths import ROOT
from support.servers import wait_for
from support.watching import BRIDGE, SENSORS

SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
SERVER_UNIT = DEPLOY / "systemd/soffit.service"
GATEWAY_UNIT = DEPLOY / "gateway/soffit-edge.service"


def init(folder, *options):
    assert soffit("deploy", "init", folder, "--host", "bridges.example.org", *options).status == 0
    return {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}


def statuses(site_file):
    checks = soffit_json("doctor", site_file, "--timeout", 60)["checks"]
    return {(check["check"], check["status"]) for check in checks}


def is_admitted(mqtt):
    try:
        check_broker(mqtt)
    except SoffitError:
        return False
    return True


def test_a_reading_goes_from_an_enrolled_gateway_to_grafanas_user(tmp_path):
    made, gateway = Deployment(tmp_path), tmp_path / "gateway"
    (made.folder / "bridges/b.toml").write_text(BRIDGE + SENSORS)
    made.site_file.write_text(made.site_file.read_text().replace("= []", '= ["bridges/b.toml"]'))
    site, influxdb = load_site(made.site_file), made.influxdb
    with made.mosquitto, influxdb:
        for _ in range(2):
            assert soffit("deploy", "accounts", made.folder).status == 0
        assert soffit("enrol", made.site_file, "g", "--bridge", "b", "--out", gateway).status == 0
        made.reload_broker()
        (gateway / "logger.dat").write_text("time,G1 [microstrain]\n2026-01-01 00:00:00,1.5\n")
        reader = "grafana", made.secret("grafana/influxdb-password")
        with running_site(site) as running:
            run_gateway(gateway / "gateway.toml", timeout_s=90)
            overview = View(influxdb, "soffit", "county", auth=reader)
            wait_for(lambda: overview.lines("Age of"))
            assert [row["Bridge"] for row in overview.rows("Bridges")] == ["Mill Creek"]
            (samples,) = influxdb.query('SELECT "G1" FROM "samples"', "soffit", reader)
            assert samples["values"][0][1] == 1.5

            found = statuses(made.site_file)
            assert {("round trip", "ok"), ("secrets", "ok"), ("dashboards", "ok")} <= found
            assert running.store.bridges() == ["b"]
            trust = ssl.create_default_context(cafile=made.folder / "tls/ca.pem")
            trust.verify_flags |= ssl.VERIFY_X509_STRICT
            with httpx.Client(verify=trust, trust_env=False) as client:
                assert client.get(f"{running.http_url}/api/v1/alerts").status_code == 401
                for path, auth, status in [
                    ("query?q=SHOW+DATABASES", None, 401),
                    ("query?q=SHOW+DATABASES", ("admin", "admin"), 401),
                    ("query?q=DELETE+FROM+samples", reader, 403),
                    ("write?precision=s", reader, 403),
                ]:
                    url = f"{influxdb.url}/{path}&db=soffit"
                    assert client.post(url, auth=auth).status_code == status
            # Retention needs this right.
            running.store.delete_raw("b", 0, 2**62)
            assert influxdb.query('SELECT "G1" FROM "samples"', "soffit", reader) == []
        assert not is_admitted(
            site.mqtt.model_copy(update={"username": None, "password_file": None})
        )

        (made.folder / "secrets/influxdb-password").write_text("a-new-password")
        assert "soffit deploy accounts" in soffit("doctor", made.site_file).out
        assert soffit("deploy", "accounts", made.folder).status == 0
        assert re.search(r"ok +store +Wrote", soffit("doctor", made.site_file).out)
        (made.folder / "secrets/influxdb-admin-password").write_text("not-its-password")
        assert "influxdb-admin-password" in soffit("deploy", "accounts", made.folder).err


def test_secrets_are_random_private_and_never_replaced(tmp_path):
    first, second = init(tmp_path / "a"), init(tmp_path / "b")
    secret = [name for name in first if re.search("password|key", name)]
    assert len({files[name].read_text() for files in (first, second) for name in secret}) == 20
    assert all(first[name].stat().st_mode & 0o007 == 0 for name in secret)
    assert (tmp_path / "a/secrets").stat().st_mode & 0o077 == 0
    before = first["tls/ca.pem"].read_text()
    assert "already holds" in refusal("deploy", "init", tmp_path / "a", "--host", "b")
    assert first["tls/ca.pem"].read_text() == before
    for host in ("https://example.org", "example.org:8883", "", "10.0.0"):
        assert "--host" in refusal("deploy", "init", tmp_path / "c", "--host", host)
    assert not (tmp_path / "c").exists()


def test_mosquitto_can_still_read_its_files_after_a_revoke_under_a_strict_umask(tmp_path):
    files = init(tmp_path)
    with files["mosquitto/passwords"].open("a") as passwords:
        passwords.write("gateway-g:hash\n")
    usual = os.umask(0o077)
    try:
        assert soffit("revoke", tmp_path / "site.toml", "g").status == 0
    finally:
        os.umask(usual)
    for name in ("passwords", "acl"):
        assert files[f"mosquitto/{name}"].stat().st_mode & 0o777 == 0o640


def test_a_renewed_certificate_keeps_its_hosts_and_its_authority(tmp_path):
    files = init(tmp_path, "--host", "192.0.2.7")

    def read():
        authority, server = (
            x509.load_pem_x509_certificate(files[f"tls/{name}.pem"].read_bytes())
            for name in ("ca", "server")
        )
        server.verify_directly_issued_by(authority)
        names = server.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return authority, server.serial_number, {str(name.value) for name in names}

    authority, serial, hosts = read()
    assert {"bridges.example.org", "192.0.2.7", "localhost", *SERVICES} - {"accounts"} <= hosts
    soffit("deploy", "certificate", tmp_path)
    assert (read()[::2], read()[1] == serial) == ((authority, hosts), False)
    soffit("deploy", "certificate", tmp_path, "--host", "new.example.org")
    assert "new.example.org" in read()[2]
    files["secrets/ca.key"].write_text("lost")
    assert "ca.key" in refusal("deploy", "certificate", tmp_path)


def test_every_file_that_a_container_names_is_mounted_and_readable(tmp_path):
    made = init(tmp_path / "site", "--compose")
    site = load_site(tmp_path / "site/site.toml")
    assert (site.mqtt.host, site.influxdb.url) == ("mosquitto", "https://influxdb:8086")
    for name in ("mosquitto", "influxdb", "grafana"):
        service = SERVICES[name]
        mounts = dict(volume.split(":")[:2] for volume in service["volumes"])
        shipped = [source for source in mounts if re.match(r"\./(?!site)", source)]
        assert all((DEPLOY / source).exists() for source in shipped)
        settings = [p for p in (DEPLOY / name).rglob("*") if p.suffix in (".conf", ".ini", ".yaml")]
        text = service["healthcheck"]["test"] + "".join(path.read_text() for path in settings)
        needed = set(re.findall(r"/etc/soffit/([\w./-]+)", text))
        assert len(needed) >= 3
        for path in needed:
            folder = path.partition("/")[0]
            assert mounts[f"./site/{folder}"] == f"/etc/soffit/{folder}"
            assert made[path].stat().st_mode & 0o040
        assert "10001" in service.get("user", "") + "".join(service.get("group_add", []))


def test_images_are_pinned_checked_and_hold_no_password():
    images = [service["image"] for service in SERVICES.values() if "image" in service]
    images += re.findall(r"^FROM (\S+)", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)
    assert all(re.search(r":\d+\.\d+\.\d+", image) for image in images)
    assert [name for name, one in SERVICES.items() if "healthcheck" not in one] == ["accounts"]
    assert "ports" not in SERVICES["influxdb"]
    grafana = configparser.ConfigParser()
    grafana.read(DEPLOY / "grafana/grafana.ini")
    assert grafana["security"]["admin_password"].startswith("$__file{")
    copied = {line[1:] for line in (ROOT / ".dockerignore").read_text().split() if line[0] == "!"}
    packages = re.findall(r'"(\w+)/soffit\w*",', (ROOT / "pyproject.toml").read_text())
    assert set(packages) <= copied - {"deploy"}


@pytest.mark.parametrize("unit", [SERVER_UNIT, GATEWAY_UNIT], ids=["server", "gateway"])
def test_systemd_accepts_the_unit(tmp_path, unit):
    program = shutil.which("systemd-analyze") or pytest.skip("systemd is not installed")
    copy = tmp_path / unit.name
    copy.write_text(unit.read_text().replace("/opt/soffit/bin/soffit", sys.executable))
    said = subprocess.run([program, "verify", copy], capture_output=True, text=True)
    assert (said.returncode, unit.name in said.stderr) == (0, False), said.stderr


def test_a_spool_beside_the_server_is_not_in_its_data_folder(tmp_path):
    init(tmp_path)
    server, gateway = (
        "/var/lib/" + re.search(r"^StateDirectory=(.+)", unit.read_text(), re.MULTILINE)[1]
        for unit in (SERVER_UNIT, GATEWAY_UNIT)
    )
    assert str(load_site(tmp_path / "site.toml").data_dir) == server != gateway
    assert f'spool_dir = "{gateway}"' in (ROOT / "docs/gateway.md").read_text()
