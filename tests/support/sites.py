"""Site files, gateway files and known streams."""

import contextlib
import json

import numpy as np

from soffit_core import SECOND, Frame
from soffit_core.wire import Address, Loss, encode_frame, encode_loss
from soffit_ingest import Intake, Quarantine
from soffit_ingest._intake import Message

START_NS = 1_780_000_020 * 10**9  # on a minute, in May 2026
ALWAYS = (-(2**63), 2**63)


def stream(rows, channels=3, first_row=0, step_ns=SECOND // 100, start_ns=START_NS):
    """Rows of a simulated stream in which each value follows from its row and channel alone."""
    index = np.arange(first_row, first_row + rows)
    mixed = (index[:, None] * 7919 + np.arange(channels) * 104_729) ** 2 % 2003
    names = tuple(f"s{number}" for number in range(channels))
    return Frame(start_ns + index * step_ns, names, ("microstrain",) * channels, mixed / 10 - 100)


def noisy_stream(rows, channels=3, first_row=0, **timing):
    """Simulated strain with 1 microstrain of noise, at a resolution of 0.1."""
    frame = stream(rows, channels, first_row, **timing)
    noise = np.random.default_rng(first_row).normal(size=(rows, channels))
    frame.values[:] = np.round(noise + 37.3 * np.arange(channels) - 300, 1)
    return frame


def assert_holds(store, bridge, frame):
    """The store holds exactly the frame's samples of its sensors."""
    for name in frame.names:
        stored, expected = store.read(bridge, name, *ALWAYS), frame.series(name)
        np.testing.assert_array_equal(stored.times, expected.times)
        np.testing.assert_array_equal(stored.values, expected.values)


def write_site(folder, *, mqtt_url=None, influx_url=None, database="soffit", keys="", tables=""):
    text = f'data_dir = "var"\n{keys}\n'
    if mqtt_url:
        text += f'[mqtt]\nurl = "{mqtt_url}"\n'
    if influx_url:
        text += f'[influxdb]\nurl = "{influx_url}"\ndatabase = "{database}"\n'
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "site.toml").write_text(text + tables)
    return folder / "site.toml"


def write_gateway(folder, mqtt_url, data_file, *, bridge="b", name="g", source=""):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "gateway.toml").write_text(
        f"id = {json.dumps(name)}\nbridge = {json.dumps(bridge)}\n"
        f'[mqtt]\nurl = "{mqtt_url}"\n'
        f'[[sources]]\ndriver = "file"\npath = "{data_file}"\n{source}\n'
    )
    return folder / "gateway.toml"


def messages(*contents, bridge="b"):
    """Frames and losses as a gateway would send them."""
    topic = Address(bridge, "g").topic("blocks")
    blocks = ([encode_loss(c)] if isinstance(c, Loss) else encode_frame(c) for c in contents)
    return [Message(topic, block) for group in blocks for block in group]


def deliver(site, *contents, bridge="b"):
    """Put frames and losses through a site's ingest, with no broker."""
    with site.open_store() as store, contextlib.closing(Quarantine(site.data_dir)) as quarantine:
        intake = Intake(store, quarantine, site.retention)
        intake.prepare()
        return intake.take(messages(*contents, bridge=bridge))
