"""The commands, and the settings in the site's and the bridge's file."""

import pytest

from soffit._watch.periods import periods_of
from soffit_core import HOUR, MINUTE, InputError
from soffit_models.bridge import load_bridge
from support.cli import refusal, soffit, soffit_json
from support.servers import free_port
from support.watching import NOON, write_watched_site

LIMIT = '[[monitoring.limits]]\nsensors = ["G1"]\n'
ROUTE = '[[notify.routes]]\nid = "a"\n'


def test_alerts_are_listed_acknowledged_silenced_and_resolved(watching):
    rig = watching(LIMIT + 'warning_high = "400 microstrain"')
    site = rig.site_file
    assert soffit("alerts", site).out == "No alert is open.\n"
    rig.send(NOON, MINUTE, G1=[450])
    assert "G1 read 450.0 µε" in soffit("alerts", site).out
    seen = soffit_json("alerts", "acknowledge", site, 1, "--by", "Ana", "--why", "[red]Seen")
    assert (seen["state"], seen["acknowledged_by"]) == ("acknowledged", "Ana")
    assert (
        "silenced until"
        in soffit("alerts", "silence", site, 1, "--for", "2 days", "--why", "x").out
    )
    assert soffit_json("alerts", "resolve", site, 1, "--why", "Gauge moved.")["state"] == "resolved"
    assert "[red]Seen" in soffit("alerts", "show", site, 1).out
    assert soffit_json("alerts", site)["alerts"] == []
    assert len(soffit_json("alerts", "list", site, "--all")["alerts"]) == 1
    assert "resolved already" in refusal("alerts", "acknowledge", site, 1, "--why", "x")
    assert "no alert" in refusal("alerts", "show", site, 10**30)
    assert "Did you mean 'b'" in refusal("alerts", site, "--bridge", "B")
    assert "--for" in refusal("alerts", "silence", site, 1, "--for", "2", "--why", "x")
    assert "no sensor 'G9'" in refusal("baseline", site, "--why", "x", "--sensor", "G9")


def test_a_test_is_declared_in_the_bridges_time_and_can_be_cancelled(watching):
    rig = watching()
    for start in ("2026-05-29T07:00", "2099-01-01T07:00"):
        assert (
            soffit("alerts", "expect-test", rig.site_file, "--for", "2 h", "--from", start).status
            == 0
        )
    assert soffit("alerts", "expect-test", rig.site_file, "--end").status == 0
    assert [p.span for p in periods_of(rig.memory, rig.store, "b")] == [(NOON, NOON + 2 * HOUR)]


def test_a_test_message_tells_which_routes_work_and_hides_their_passwords(tmp_path, webhook):
    dead = (
        f'[[notify.routes]]\nid = "dead"\nurl = "json://u:hunter22@127.0.0.1:{free_port()}/s3cret"'
    )
    (tmp_path / "url").write_text(webhook.url)
    site = write_watched_site(tmp_path, tables=f'{ROUTE}url_file = "url"\n{dead}')
    outcome = soffit("alerts", "test", site)
    assert (outcome.status, len(webhook.posts)) == (1, 1)
    assert "a: sent\ndead: not sent: " in outcome.out
    assert "hunter22" not in outcome.out + outcome.err
    assert "s3cret" not in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("tables", "cure"),
    [
        ("", "nobody is notified"),
        (ROUTE, "give one of url"),
        (ROUTE + 'url = "pe@example.org"', "not one that Apprise can send to"),
        (ROUTE + 'url = "json://127.0.0.1"\nbridges = ["bb"]', "Did you mean 'b'"),
        (2 * (ROUTE + 'url = "json://127.0.0.1"\n'), "Give each its own"),
        ('[notify.heartbeat]\nurl = "example.org"', "must be a web address"),
    ],
)
def test_a_route_that_could_never_deliver_is_refused(tmp_path, tables, cure):
    assert cure in refusal("alerts", "test", write_watched_site(tmp_path, tables=tables))


@pytest.mark.parametrize(
    ("monitoring", "cure"),
    [
        (LIMIT, "give at least one of"),
        (LIMIT + "warning_high = 400", "warning_high: '400' has no unit"),
        (LIMIT + 'warning_high = "4 mm"', "not a strain"),
        (LIMIT + 'warning_high = "4 ue"\ncritical_high = "3 ue"', "must rise in this order"),
        (LIMIT + 'warning_low = "4 ue"\nover = "1 h"', "a fall, below zero"),
        (LIMIT.replace("G1", "g1") + 'warning_high = "4 ue"', "Did you mean 'G1'"),
        ('[monitoring]\ntemperature = "G1"', "does not measure temperature"),
        ('[monitoring]\nlearn = "2 days"', "7 days or more"),
    ],
)
def test_a_limit_that_cannot_be_meant_is_refused(tmp_path, monitoring, cure):
    write_watched_site(tmp_path, monitoring)
    with pytest.raises(InputError, match=cure):
        load_bridge(tmp_path / "bridge.toml")
