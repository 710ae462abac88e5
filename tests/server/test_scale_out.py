import json
import signal

import httpx
from prometheus_client.parser import text_string_to_metric_families

from soffit._site import load_site
from soffit_core.service import MqttSettings
from soffit_core.wire import Address
from soffit_edge.link import Link
from soffit_edge.spool import Spool, SpoolSettings
from support.cli import refusal
from support.servers import Soffit, free_port, wait_for
from support.sites import assert_holds, stream, write_site


def stored_by(worker):
    families = text_string_to_metric_families(httpx.get(f"{worker.url}/metrics").text)
    return next(f for f in families if f.name == "soffit_samples_stored").samples[0].value


def test_workers_share_the_blocks_and_one_may_be_killed(mosquitto, influxdb, tmp_path):
    site_file = write_site(
        tmp_path,
        mqtt_url=mosquitto.url,
        influx_url=influxdb.url,
        database=influxdb.new_database(),
        keys='ingest_group = "soffit"',
    )

    def worker(port):
        options = "--listen", f"127.0.0.1:{port}", "--json-logs"
        url = f"http://127.0.0.1:{port}"
        return Soffit(tmp_path / f"{port}.log", "ingest", site_file, *options, url=url)

    def send(numbers):
        for number in numbers:
            spool.add(stream(100, first_row=100 * number))
            spool.flush()

    with (
        worker(free_port()) as first,
        worker(free_port()) as second,
        Spool(tmp_path / "spool", Address("b", "g"), SpoolSettings()) as spool,
        Link(spool, MqttSettings(url=mosquitto.url)) as link,
    ):
        send(range(20))
        assert spool.wait_until_empty(60)
        assert min(stored_by(first), stored_by(second)) > 0

        # Stopped first, it dies holding blocks that the broker has already handed to it.
        first.process.send_signal(signal.SIGSTOP)
        confirmed = link.state.confirmed_blocks
        send(range(20, 40))
        wait_for(lambda: link.state.confirmed_blocks > confirmed)
        first.kill()
        assert spool.wait_until_empty(90)
    with load_site(site_file).open_store() as store:
        assert_holds(store, "b", stream(4000))
    assert {json.loads(line)["level"] for line in second.log.splitlines()} == {"info"}


def test_a_worker_needs_a_group(tmp_path):
    assert "ingest_group" in refusal("ingest", write_site(tmp_path))


def test_a_worker_confirms_nothing_into_a_store_of_its_own(tmp_path, mosquitto):
    site_file = write_site(tmp_path, mqtt_url=mosquitto.url, keys='ingest_group = "soffit"')
    assert "needs an [influxdb] table" in refusal("ingest", site_file)
