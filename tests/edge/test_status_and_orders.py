import time

import pytest
from paho.mqtt import publish

from soffit._server import running_site
from soffit._server.gateway_orders import OrderBook
from soffit._server.gateway_status import Gateways, history_key
from soffit._site import load_site
from soffit_core import SECOND
from soffit_core.wire import Address
from soffit_edge import Status
from support.cli import refusal, soffit, soffit_json
from support.gateways import gateway_file, running_gateway
from support.instruments import Instrument, modbus_device
from support.paths import EXAMPLES
from support.servers import free_port, wait_for
from support.sites import ALWAYS, write_site

HERE = Address("b", "g")


def status(state="online", run="first", number=2, **keys):
    spool = {"condition": "ok", "waiting_bytes": 2_500_000, "used_bytes": 30, "capacity_bytes": 120}
    usual = {"version": "1", "time_ns": 0, "uptime_s": 5, "heartbeat_s": 60, "clock": "jumped"}
    return Status(state=state, run=run, number=number, spool=spool, **usual | keys)


def test_wills_repeats_and_silence(tmp_path):
    with Gateways(tmp_path) as gateways:

        def after(message, second, **keys):
            gateways.record(HERE, message, second * SECOND, **keys)
            return gateways.latest("b")[0].state(second * SECOND)

        assert after(status(run="second"), 0) == "online"
        assert after(status("lost", number=1), 40) == "online"  # the will of the run before
        assert after(status(run="second"), 200, retained=True) == "silent"  # no news
        assert after(status(run="second", number=3, uptime_s=9), 201) == "online"
        assert after(status("lost", "second", 1), 202) == "lost"
        assert gateways.latest()[0].status.uptime_s == 9
        assert after(status(run="second", number=3), 203) == "online"  # sent again on reconnecting
        assert after(status("stopped", "second", 4), 204) == "stopped"
        assert after(status("lost", "second", 1), 9999) == "stopped"


def test_the_latest_kind_of_strain_is_known(tmp_path):
    with Gateways(tmp_path) as gateways:
        gateways.record(HERE, status(strains={"total": ("A", "B")}), 0)
        gateways.record(HERE, status(run="second", strains={"mechanical": ("A",)}), 1)
        assert gateways.strain_kinds("b") == {"A": "mechanical", "B": "total"}


def test_heartbeats_become_series_apart_from_the_sensors(site_file):
    with running_site(load_site(site_file), free_ports=True) as running:
        garbage = [b"{", b'{"format": 9}', status().encode()[:-1]]

        def history(name):
            return running.store.read(history_key("b", "g"), name, *ALWAYS).values.tolist()

        def beat():
            payloads = [*garbage, status(number=time.time_ns()).encode()]
            messages = [(HERE.topic("status"), payload, 1) for payload in payloads]
            publish.multiple(messages, running.mqtt.host, running.mqtt.port)
            return history("online")

        wait_for(beat)
        names = "online", "spool_waiting_mb", "spool_used_percent", "clock_state"
        assert [history(name)[0] for name in names] == [1, 2.5, 25, 2]
        assert running.store.bridges() == []


def test_an_order_waits_out_a_server_restart_reaches_the_gateway_and_can_be_cancelled(tmp_path):
    broker = f"127.0.0.1:{free_port()}"
    site_file = write_site(tmp_path, keys=f'listen = "127.0.0.1:0"\nbroker_listen = "{broker}"')
    site = load_site(site_file)
    point = {"id": "a", "function": "input", "address": 0, "type": "int16"}
    source = {"driver": "modbus", "host": "127.0.0.1", "interval_s": 0.02, "sensors": [point]}
    with (
        Instrument(modbus_device({(1, 4, 0): 7}, rtu=False)) as device,
        Gateways(site.data_dir) as known,
    ):
        source |= {"port": device.port, "send": {"rate_hz": 1 / 3600}}
        path = gateway_file(tmp_path, f"mqtt://{broker}", source)
        with running_site(site), running_gateway(path):
            wait_for(known.latest)
        (order,) = soffit_json("order", site_file, "--bridge", "b", "--for", "3 h")["orders"]
        assert (order["confirmed_by"], order["waiting_for"]) == ([], ["g"])
        with running_site(site) as running, running_gateway(path):
            wait_for(lambda: len(running.store.read("b", "a", *ALWAYS)) > 20)
            wait_for(lambda: known.latest()[0].status.orders)
            assert soffit_json("order", site_file)["orders"][0]["confirmed_by"] == ["g"]
            assert soffit("order", site_file, "--cancel", order["id"]).out == "No order is open.\n"
            wait_for(lambda: not known.latest()[0].status.orders)


@pytest.fixture
def greene(tmp_path):
    site = write_site(tmp_path, keys=f'bridges = ["{EXAMPLES}/greene/bridge.toml"]')
    return "order", site, "--bridge", "greene-14802301"


def test_an_order_starts_in_the_bridges_zone(tmp_path, greene):
    day = time.strftime("%Y-%m-%d", time.gmtime(time.time() + 3 * 86_400))
    (order,) = soffit_json(*greene, "--from", f"{day} 09:00", "--for", "90 min")["orders"]
    assert (order["from"][11:16], order["to"][11:16]) in [("14:00", "15:30"), ("15:00", "16:30")]
    with OrderBook(tmp_path / "var") as book:
        assert [each.id for each in book.open("greene-14802301")] == [order["id"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--for", "3"], "has no unit"),
        (["--for", "40 days"], "at most 31 days"),
        (["--for", "1 h", "--from", "2020-01-01"], "in the future"),
        (["--for", "1 h", "--from", "2026-11-01 01:30"], "Add its offset"),
        (["--for", "1 h", "--gateway", "x"], "has not reported"),
        (["--for", "1 h", "--bridge", "greene-1480"], "Did you mean 'greene-14802301'"),
        (["--label", "load test"], "--for"),
        (["--cancel", "x"], "No order 'x' is open"),
    ],
)
def test_a_faulty_order_is_refused(greene, options, message):
    assert message in refusal(*greene, *options)
