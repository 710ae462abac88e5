from pathlib import Path
from typing import Annotated

import typer

from soffit_core import InputError


def command(
    gateway_file: Annotated[
        Path, typer.Option("--out", help="Where to write a gateway's file that reads it.")
    ] = Path("simulated-gateway.toml"),
    mqtt: Annotated[
        str, typer.Option(help="The broker for the nodes and the gateway.")
    ] = "mqtt://127.0.0.1:1883",
    port: Annotated[
        int,
        typer.Option(min=0, max=65_534, help="For commands; the stream is on the next. 0: any."),
    ] = 51971,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this long.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives other traffic.")] = 0,
) -> None:
    """Play the pilot bridge, with traffic and weather, as a HYPERION and as LoRaWAN nodes."""
    import time

    from soffit._cli.signals import stop_on_signal
    from soffit._simulator import simulated_instruments
    from soffit_core.service import MqttSettings, check_url, configure_logging

    try:
        broker = MqttSettings(url=check_url(mqtt, ("mqtt", "mqtts"), 1883))
    except ValueError as error:
        raise InputError(f"--mqtt: {error}") from None
    configure_logging()
    stop, ports = stop_on_signal(), (port, port and port + 1)
    with simulated_instruments(broker, gateway_file, ports=ports, seed=seed) as hyperion:
        print(
            f"A simulated HYPERION is on 127.0.0.1, ports {hyperion.command_port} and "
            f"{hyperion.stream_port}. Simulated nodes publish to {broker.url}.\n"
            f"Read them with: soffit edge {gateway_file}",
            flush=True,
        )
        began = time.monotonic()
        while not stop.is_set() and (seconds is None or time.monotonic() - began < seconds):
            time.sleep(0.1)
