"""`soffit crossings` says which columns it passed over, and which units it assumed."""

from support.cli import refusal, soffit_json


def test_only_strains_are_taken_for_microstrain(write):
    rows = (f"{n / 10},0,{50 * (200 < n < 220)},{50 * (400 < n < 420)}\n" for n in range(600))
    path = write("time (s),N,G [uS],Bridge (mV/V)\n" + "".join(rows))
    found = soffit_json("crossings", path)
    assert [round(crossing["start_s"]) for crossing in found["crossings"]] == [20]
    assert "Columns not used: N." in found["notes"][0]
    assert "'G' is in uS" in found["notes"][1]
    assert "needs strains" in refusal("crossings", path, "--channels", "Bridge", "--category", "C")
