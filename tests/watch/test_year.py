"""The yearly report's sections on monitoring."""

import numpy as np

from soffit._reports.document import Document, Facts, Heading, Table, to_pdf
from soffit._reports.year import year_sections
from soffit_core import DAY, HOUR, SECOND
from support import slow_records
from support.watching import NOON

MONITORING = """
[[monitoring.limits]]
sensors = ["G1"]
warning_high = "900 microstrain"
[[monitoring.fatigue]]
sensors = ["G1"]
category = "C'"
years_before = 30
"""


def test_a_bridge_that_was_only_tested_has_no_such_sections(watching):
    rig = watching()
    rig.send(NOON, HOUR, G1=[0, 1])
    rig.analyse()
    assert year_sections(rig.site, rig.watch.bridges["b"], rig.now_ns) == []


def test_the_year_has_its_traffic_fatigue_trends_availability_and_alerts(watching):
    rig, start_ns = watching(MONITORING), NOON - 20 * DAY
    record = slow_records.strains(np.random.default_rng(3), 20, first_day=150, count=2)
    g1, g2 = np.nan_to_num(record.values[::6]).T
    g1[100], g2[240:] = 1000, np.nan
    rig.send(start_ns, HOUR, G1=g1, G2=g2, air=record.temperature[::6])
    pulses = np.tile(np.r_[np.zeros(400), 100 * np.hanning(41), np.zeros(400)], 5)
    rig.send(NOON - HOUR + 600 * SECOND, SECOND // 20, G1=g1[-1] + pulses)
    rig.analyse()
    blocks = year_sections(rig.site, rig.watch.bridges["b"], NOON)
    titles = [block.text for block in blocks if isinstance(block, Heading)]
    assert titles[1:] == ["Alerts of the year", "Traffic", "Fatigue", "Trends", "Availability"]
    alerts, fatigue, availability = (block for block in blocks if isinstance(block, Table))
    assert "G1 read 1,000.0 µε" in alerts.rows[0][2]
    assert next(b for b in blocks if isinstance(b, Facts)).pairs[0][1].startswith("5 in 1 hour")
    # Five cycles of 100 µε, or 2.9 ksi, against A = 44e8 ksi³.
    assert fatigue.rows[0][3:] == ("5", "20", "83", f"{5 * 2.9**3 / 44e8:.1e}", "too few days")
    by_sensor = {row[0]: row[1:] for row in availability.rows}
    assert by_sensor["G2"] == ("50.0%", "10 days")
    assert by_sensor["G3, sag, tilt"] == ("0.0%", "20 days")
    assert to_pdf(Document("Year", "", blocks)).startswith(b"%PDF")
