"""What a gateway's status says is wrong with it."""

from collections.abc import Iterator

from soffit._server.gateway_status import Gateway
from soffit_alerts import Alert, Finding, Severity, duration
from soffit_core import HOUR

RULES = ("gateway", "spool", "source", "clock", "disk")
_LEAST_FREE_SHARE, _LEAST_FREE_BYTES = 0.05, 200e6
_SLACK_HEARTBEATS = 3
_CLOCKS_AGREE_S = 60  # far more than a heartbeat takes to arrive


def gateway_findings(gateway: Gateway, silent_after_s: float, now_ns: int) -> list[Finding]:
    """A gateway that has sent all of its files and ended is not missed."""
    state, quiet_ns = gateway.state(now_ns), now_ns - gateway.seen_ns
    findings = [] if state in ("stopped", "finished") else list(_troubles(gateway, now_ns))
    # One that was stopped on purpose is given time to be started again.
    patience_ns = max(silent_after_s * 1e9, HOUR if state == "stopped" else 0)
    if state in ("lost", "silent", "stopped") and quiet_ns >= patience_ns:
        alert = Alert(
            "gateway",
            "warning",
            None,
            f"Gateway {gateway.id} {'was stopped and ' if state == 'stopped' else ''}has sent "
            f"nothing for {duration(quiet_ns / 1e9)}, against a heartbeat every "
            f"{duration(gateway.status.heartbeat_s)}. Its sensors are not being watched.",
            "Check its power, its link and its service. If it is running, it keeps its readings "
            "and sends them later. If it was taken away, resolve this alert.",
        )
        findings.append(Finding(alert, gateway.seen_ns, now_ns, "finding", "equipment", gateway.id))
    return findings


def accounts_for(gateway: Gateway, arrived_ns: int, patience_ns: int, now_ns: int) -> bool:
    """Whether it, or one of its sources, fell quiet at about the time that a sensor last sent."""
    status = gateway.status
    stops = [] if gateway.state(now_ns) == "online" else [gateway.seen_ns]
    stops += [
        gateway.seen_ns - int((source.reading_age_s or status.uptime_s) * 1e9)
        for source in status.sources
        if source.state in ("retrying", "failed", "ended")
    ]
    slack_ns = _SLACK_HEARTBEATS * status.heartbeat_s * 1e9
    return any(-slack_ns <= stop_ns - arrived_ns <= patience_ns for stop_ns in stops)


def _troubles(gateway: Gateway, now_ns: int) -> Iterator[Finding]:
    status, spool = gateway.status, gateway.status.spool
    known_ns = now_ns if gateway.state(now_ns) == "online" else gateway.seen_ns

    def found(
        rule: str, text: str, action: str, severity: Severity = "warning", part: str = ""
    ) -> Finding:
        # The gateway wrote some of it.
        text = "".join(
            sign if sign.isprintable() else " " for sign in f"Gateway {gateway.id}: {text}"
        )
        subject = "".join(filter(str.isprintable, f"{gateway.id}{part}"))
        alert = Alert(rule, severity, None, text[:1000], action)
        return Finding(alert, known_ns, known_ns, about="equipment", subject=subject[:400])

    # A file waits for room in the spool, and loses nothing.
    reads_only_files = bool(status.sources) and all(s.driver == "file" for s in status.sources)
    if spool.condition == "full" or (spool.condition == "filling" and not reads_only_files):
        left = "" if spool.days_left is None else f", with room for {spool.days_left:.1f} more days"
        fate = " It is giving up its oldest readings." if spool.condition == "full" else ""
        yield found(
            "spool",
            f"its spool holds {spool.used_bytes / 1e6:,.0f} MB of "
            f"{spool.capacity_bytes / 1e6:,.0f} MB{left}.{fate}",
            "Check its link, or send a lower rate, or raise [spool] max_mb.",
            "critical" if fate else "warning",
        )
    for source in status.sources:
        part = f"/{source.name}"
        if source.state in ("retrying", "failed"):
            text = f"its source {source.name} gives no readings: {source.problem.rstrip('.')}."
            yield found("source", text, "Check that instrument's power and cable.", part=part)
        if source.clock == "off":
            text = (
                f"the clock of {source.name} is {source.clock_offset_s or 0:+.0f} s from its own."
            )
            yield found("clock", text, "Set the instrument's clock.", part=part)
    lead_s = (status.time_ns - gateway.seen_ns) / 1e9
    if status.clock == "unset":
        text = "its clock is not set, so its readings cannot be dated."
        yield found("clock", text, "Let it reach a time server, or fit it with a clock battery.")
    elif abs(lead_s) > _CLOCKS_AGREE_S:
        side = "ahead of" if lead_s > 0 else "behind"
        text = f"its clock is {duration(abs(lead_s))} {side} the server's."
        yield found("clock", text, "Put both on a time server. Its readings may be misdated.")
    free, total = status.disk_free_bytes, status.disk_total_bytes
    if free is not None and total and free < min(_LEAST_FREE_SHARE * total, _LEAST_FREE_BYTES):
        text = f"its disk has {free / 1e6:,.0f} MB free of {total / 1e6:,.0f} MB."
        yield found("disk", text, "Free some space, or its spool cannot bridge an outage.")
