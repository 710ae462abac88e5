"""An alert's life, and who is told what when. The clock is the test's."""

import pytest

from soffit._records import Records
from soffit_alerts import Alert, Dispatcher, Finding, Outbox, Route, forget_routes_but
from soffit_core import DAY, HOUR, MINUTE, InputError
from support.watching import NOON, load_test_result

ENGINEER = Route("engineer", "unused")


class Site:
    def __init__(self, folder, routes):
        self.now_ns = NOON
        self.records = Records(folder, lambda: self.now_ns)
        self.ledger = self.records.alerts
        remind_s = {"critical": 12 * 3600, "warning": 7 * 86_400}
        self.dispatcher = Dispatcher(self.ledger, routes, {}, remind_s)

    def see(self, severity="warning", sensor="G1", bridge="b", at_ns=None, **more):
        at_ns = at_ns or self.now_ns
        alert = Alert("limit", severity, sensor, "Too high.", "Look.")
        self.ledger.report(bridge, [Finding(alert, at_ns, at_ns, **more)])

    def told(self, after_ns=0):
        """What has been queued since the last call, as route and title."""
        self.now_ns += after_ns
        self.dispatcher.dispatch()
        with self.ledger.tables(write=True) as tables:
            return sorted(tables.execute("DELETE FROM outbox RETURNING route, title"))

    def heard(self, after_ns=0):
        return [title.split(":")[0] for _, title in self.told(after_ns)]


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path, [ENGINEER])


def test_reminders_go_on_until_someone_acknowledges_and_start_again_if_it_worsens(site, tmp_path):
    site.see()
    assert (site.heard(), site.heard(6 * DAY), site.heard(DAY)) == (
        ["WARNING"],
        [],
        ["Still WARNING"],
    )
    site.ledger.acknowledge(1, "Ana", "Going out on Monday.")
    assert site.heard(30 * DAY) == []
    site.see("critical")
    assert (site.heard(), site.heard(12 * HOUR)) == (["Now CRITICAL"], ["Still CRITICAL"])
    site.see("critical", ended=True)
    assert (site.heard(), site.heard(30 * DAY)) == (["Resolved"], [])
    steps = [(step.what, step.by) for step in Records(tmp_path).alerts.history(1)]
    assert steps == [
        ("raised", None),
        ("acknowledged", "Ana"),
        ("worsened", None),
        ("resolved", None),
    ]


def test_only_what_nobody_acknowledged_is_escalated(tmp_path):
    site = Site(tmp_path, [Route("chief", "unused", after_s=3600)])
    site.see(sensor="G1")
    site.see(sensor="G2")
    assert site.told(59 * MINUTE) == []
    site.ledger.acknowledge(1, "Ana", "Seen.")
    assert site.told(MINUTE) == [("chief", "WARNING, not acknowledged: b: limit G2")]


def test_routes_go_by_bridge_severity_and_subject(tmp_path):
    routes = [
        Route("north", "unused", bridges=("n",)),
        Route("pager", "unused", severity="critical"),
        Route("technician", "unused", about="equipment"),
    ]
    site = Site(tmp_path, routes)
    for finding, expected in [
        ({"bridge": "n"}, ["north"]),
        ({"bridge": "s", "severity": "critical"}, ["pager"]),
        ({"bridge": "s", "sensor": "G2", "about": "equipment"}, ["technician"]),
        ({"bridge": "n", "sensor": "G3", "severity": "info"}, []),
    ]:
        site.see(**finding)
        assert [route for route, _ in site.told()] == expected


def test_alerts_that_come_together_are_one_message_with_the_gravest_first(site):
    for number in range(30):
        site.see("critical" if number == 17 else "warning", f"G{number}")
    assert site.told() == [("engineer", "CRITICAL: b: limit G17, and 29 more")]


def test_a_silence_covers_returns_but_not_worsening_and_runs_out(site):
    site.see()
    assert site.ledger.silence(1, 86_400, "Ana", "Painters.").state == "silenced"
    site.see(ended=True)
    site.now_ns += HOUR
    site.see()
    assert (site.heard(), site.heard(DAY)) == ([], ["WARNING"])
    site.ledger.silence(2, 86_400, "Ana", "Painters.")
    site.see("critical")
    assert site.heard() == ["Now CRITICAL"]


def test_a_whole_bridge_can_be_silenced_and_unsilenced(site):
    site.ledger.silence_bridge("b", 86_400, "Ana", "Jacking.")
    site.see("critical")
    site.see(bridge="other")
    assert site.told() == [("engineer", "WARNING: other: limit G1")]
    site.ledger.silence_bridge("b", 0, "Ana", "Done.")
    assert site.heard() == ["CRITICAL"]


def test_episodes_of_a_long_backlog_come_in_digests(site):
    heard = []
    for day in range(1, 7):
        site.see(at_ns=NOON - day * DAY, ended=True)
        heard += [title for _, title in site.told(MINUTE)]
    assert heard == ["WARNING, now over: b: limit G1", "WARNING, now over: b: limit G1, and 4 more"]


def test_an_event_waits_to_be_seen_and_lapses_after_it(site):
    site.see("critical", kind="event")
    site.see(sensor="G2", kind="event")
    site.now_ns += 8 * DAY
    site.see("critical", kind="event")
    site.ledger.lapse_events()
    assert [(alert.id, alert.occurrences) for alert in site.ledger.live()] == [(1, 2)]
    site.ledger.acknowledge(1, "Ana", "A permit load.")
    site.now_ns += 25 * HOUR
    site.ledger.lapse_events()
    site.see("critical", kind="event")
    assert [alert.id for alert in site.ledger.live()] == [3]


def test_a_condition_that_still_holds_cannot_be_resolved_away(site):
    site.see()
    site.ledger.resolve(1, "Ana", "Surely nothing.")
    site.now_ns += MINUTE
    site.see(joins_ns=5 * MINUTE)
    assert site.ledger.get(1).state == "open"


def test_a_load_tests_findings_keep_their_life_until_a_later_test_reads_the_same_sensor(site):
    found = [Alert("ratio", "warning", name, "Too high.") for name in ("G1", "G2", "G3")]
    first = load_test_result("2025", "2025-05-01", ("G1", "G2", "G3"))
    site.records.save_load_test(first, found, None)
    assert site.heard() == ["WARNING"]
    ids = {alert.sensor: alert.id for alert in site.ledger.live()}
    site.ledger.acknowledge(ids["G2"], "Ana", "Known.")
    site.records.save_load_test(first, found[:2], None)
    site.records.save_load_test(load_test_result(sensors=("G1",)), [], None)
    assert [(a.sensor, a.test, a.state) for a in site.ledger.live()] == [
        ("G2", "2025", "acknowledged")
    ]
    assert "Load test 2026" in site.ledger.get(ids["G1"]).resolved_why


@pytest.mark.parametrize(
    ("by", "why"), [("", "x"), ("Ana", " "), ("Ana", "\x1b[2J"), ("\ud800", "x")]
)
def test_an_acknowledgement_needs_a_name_and_a_reason(site, by, why):
    site.see()
    with pytest.raises(InputError, match="Say"):
        site.ledger.acknowledge(1, by, why)


def test_the_outbox_retries_in_order_and_reports_a_route_that_keeps_failing(tmp_path, webhook):
    route = Route("hook", webhook.url)
    site = Site(tmp_path, [route])
    outbox, webhook.status = Outbox(site.ledger, route), 503
    for severity in ("warning", "critical"):
        site.see(severity)
        site.dispatcher.dispatch()
    assert not any(outbox.send_next() for _ in range(3))
    assert webhook.refused == 1
    for _ in range(7):
        site.now_ns += 10 * MINUTE
        outbox.send_next()
    assert [alert.rule for alert in site.ledger.live()] == ["limit", "undelivered"]
    webhook.status = 200
    site.now_ns += 10 * MINUTE
    while outbox.send_next():
        site.dispatcher.dispatch()
    assert [post["type"] for post in webhook.posts] == ["warning", "failure"]
    assert [alert.rule for alert in site.ledger.live()] == ["limit"]
    assert site.ledger.history(1)[-1].note == "hook: worse"


def test_what_a_removed_route_never_got_goes_to_its_successor(site, tmp_path):
    site.see()
    site.dispatcher.dispatch()
    later = Site(tmp_path, [Route("new", "unused")])
    forget_routes_but(later.ledger, ["new"])
    assert [route for route, _ in later.told()] == ["new"]
