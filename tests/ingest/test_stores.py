"""One suite for both stores."""

import sqlite3

import numpy as np
import pytest

from soffit_core import SECOND, Frame, InputError, SoffitError
from soffit_core.wire import select
from soffit_ingest import InfluxSettings, open_store
from support.servers import free_port
from support.sites import ALWAYS, START_NS, assert_holds, stream

ODD_NAMES = ("a b", "a,b", "a=b", 'say "x"', "it's", "Brücke µε 橋", "#1", "a/+", '"', "; DROP x")


def test_any_float_comes_back_exactly(store):
    random = np.random.default_rng(1)
    extremes = [5e-324, 1.7976931348623157e308, -1e-300, 0.1 + 0.2, 2.0**53 + 2, 1e22, 0.0]
    values = np.column_stack(
        [
            random.normal(size=700),
            np.resize(extremes, 700),
            random.integers(-(10**9), 10**9, 700) / 1e4,
            random.integers(-9, 9, 700) / 1e3,
            random.integers(-300, 300, 700),
        ]
    )
    values[random.random(values.shape) < 0.3] = np.nan
    frame = Frame(np.arange(-350, 350) * 1_000_000_007, tuple("abcde"), ("",) * 5, values)
    store.write([("b", frame)])
    assert_holds(store, "b", frame)


def test_overlapping_writes_in_any_order_store_each_sample_once(store):
    random = np.random.default_rng(2)
    whole = stream(20_000, 2)
    pieces = [slice(at, at + random.integers(500, 3000)) for at in range(0, 20_000, 500)]
    for piece in random.permutation([*pieces, slice(0, None, 997), slice(5, 6)]):
        store.write([("b", select(whole, piece))])
    assert_holds(store, "b", whole)


def test_the_later_sample_of_a_time_wins(store):
    for values in ([1.0, 2.0], [3.0, 4.0]):
        store.write([("b", Frame(np.array([5, 5]), ("s",), ("",), np.array([values]).T))])
    assert store.read("b", "s", *ALWAYS).values.tolist() == [4.0]


def test_a_range_leaves_out_its_end_and_other_bridges(store):
    store.write([("b", stream(10, step_ns=SECOND)), ("c", stream(10, step_ns=SECOND // 2))])
    series = store.read("b", "s0", START_NS + 2 * SECOND, START_NS + 5 * SECOND)
    assert ((series.times - START_NS) // SECOND).tolist() == [2, 3, 4]
    assert len(store.read("b", "absent", *ALWAYS)) == len(store.read("x", "s0", *ALWAYS)) == 0


def test_odd_names_survive(store):
    frame = stream(5, len(ODD_NAMES))
    frame = Frame(frame.times, ODD_NAMES, ODD_NAMES, frame.values)
    for bridge in ODD_NAMES:
        store.write([(bridge, frame)])
        store.write_facts("unit", bridge, dict.fromkeys(ODD_NAMES, 'µ "m"\\\n'))
    assert store.bridges() == sorted(ODD_NAMES)
    for bridge in ODD_NAMES:
        assert store.sensors(bridge) == sorted(ODD_NAMES)
        assert_holds(store, bridge, frame)
    assert store.read("a b", "a,b", *ALWAYS).unit == 'µ "m"\\\n'


def test_protecting_twice_keeps_one_window(store):
    for _ in range(2):
        store.protect("b", 10, 20, "2026 test")
    assert store.windows("b") == [(10, 20, "2026 test")]


def test_an_unreachable_store_is_named(tmp_path):
    url = f"http://127.0.0.1:{free_port()}"
    store = open_store(tmp_path, InfluxSettings(url=url))
    with store, pytest.raises(SoffitError, match=f"{url} cannot be reached"):
        store.sensors("b")


def test_a_newer_sqlite_file_is_refused(tmp_path):
    sqlite3.connect(tmp_path / "samples.sqlite").execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="newer Soffit"):
        open_store(tmp_path)


def test_a_newer_influxdb_layout_is_refused(tmp_path, influxdb):
    settings = InfluxSettings(url=influxdb.url, database=influxdb.new_database())
    with open_store(tmp_path, settings) as store:
        store.prepare()
    influxdb.write("layout version=2i", settings.database)
    with open_store(tmp_path, settings) as store, pytest.raises(InputError, match="newer Soffit"):
        store.sensors("b")
