import numpy as np
import pytest

from soffit._server.gateway_status import Gateways
from soffit._simulator import simulated_gateway
from soffit._simulator.bridge import SimulatedBridge
from soffit_edge._config import load_gateway
from support.cli import refusal, soffit
from support.servers import wait_for
from support.sites import ALWAYS

BRIDGE = "greene-14802301"


@pytest.fixture(scope="module")
def truth():
    return SimulatedBridge()


def test_an_hour_of_traffic_is_plausible_and_the_same_in_any_batches(truth):
    seconds = 1.78e9 + np.arange(36_000) / 10
    whole = truth.traffic(seconds)
    ids = [sensor.id for sensor in truth.sensors]
    # A 48 kip truck on a 37 ft span gives about 330 kip*ft. A third of it on a W24x84, whose
    # section modulus is 196 in^3, is 230 microstrain. Two trucks may meet.
    assert 130 < 1e6 * whole[:, ids.index("S1-G2-bottom")].max() < 400
    assert 1 < 1e3 * whole[:, ids.index("S1-G2-sag")].max() < 8
    np.testing.assert_allclose(truth.traffic(seconds[1234:1300]), whole[1234:1300], atol=1e-15)


def test_the_real_drivers_give_back_what_the_simulated_bridge_felt(tmp_path, live_site, truth):
    def stored(name):
        return live_site.store.read(BRIDGE, name, *ALWAYS)

    with simulated_gateway(live_site, tmp_path):
        wait_for(lambda: len(stored("S1-G2-sag")) and len(stored("S1-G2-bottom")) > 50)
    ids = [sensor.id for sensor in truth.sensors]
    for name, scale, noise in (("S1-G2-bottom", 1e6, 0.5), ("S1-G2-sag", 1e3, 0.005)):
        series = stored(name)
        felt = scale * truth.traffic(series.times / 1e9)[:, ids.index(name)]
        np.testing.assert_allclose(series.values, felt, atol=6 * noise)
    warmth = stored("deck-temperature")
    np.testing.assert_allclose(warmth.values, truth.celsius(warmth.times / 1e9), atol=0.1)
    assert {sensor.id for sensor in truth.bridge.sensors if "sag" not in sensor.id} < set(
        live_site.store.sensors(BRIDGE)
    )
    with Gateways(live_site.site.data_dir) as gateways:
        assert gateways.strain_kinds(BRIDGE)["deck-A"] == "mechanical"


def test_the_command_writes_a_gateways_file_but_over_no_other(tmp_path, mosquitto, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    path = tmp_path / "gateway.toml"
    command = "simulate", "--out", path, "--mqtt", mosquitto.url, "--port", 0, "--seconds", 0
    assert "simulated HYPERION" in soffit(*command).out
    assert [source.driver for source in load_gateway(path).sources] == ["hyperion", "lorawan"]
    path.write_text("id = 'mine'")
    assert "did not write this file" in refusal(*command)
