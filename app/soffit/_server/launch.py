"""Start and stop a site. Its event loop has a thread of its own."""

import asyncio
import contextlib
import gc
import logging
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from soffit._server.listeners import bind, embedded_broker, http_service, url_of
from soffit._server.parts import WHOLE_SITE, Parts, Service
from soffit._server.right_of_way import RightOfWay
from soffit._server.running import Running
from soffit._site import Site
from soffit._web.access.accounts import Accounts
from soffit._web.application import application
from soffit_core import SoffitError
from soffit_core.service import Backoff, MqttSettings
from soffit_ingest import Intake, Quarantine, Worker

log = logging.getLogger(__name__)

_RECEIVING_WITHIN_S = 60
_COLLECT_AFTER_OBJECTS = 10_000
_LONGEST_RESTART_S = 300


def run_site(site: Site, parts: Parts, stop: threading.Event) -> None:
    with _launched(site, parts) as (running, ended):
        _shorten_collections()
        log.info("Serving %s, with the broker at %s.", running.http_url, running.mqtt_url)
        while not stop.is_set() and not ended.done():
            time.sleep(0.1)
    log.info("Stopped.")


@contextlib.contextmanager
def receiving_site(site: Site) -> Iterator[Running]:
    with _launched(site, WHOLE_SITE) as (running, ended):
        deadline = time.monotonic() + _RECEIVING_WITHIN_S
        while problems := running.worker.problems.copy():
            if ended.done() or time.monotonic() > deadline:
                raise SoffitError(" ".join(problems.values()))
            time.sleep(0.01)
        yield running


@contextlib.contextmanager
def _launched(site: Site, parts: Parts) -> Iterator[tuple[Running, Future[None]]]:
    if parts is WHOLE_SITE:
        site.load_bridges()  # a faulty file ends the start, and not a service again and again
    started: Future[Running] = Future()
    stop: Future[None] = Future()
    with ThreadPoolExecutor(1, "site") as thread:
        ended = thread.submit(asyncio.run, _run(site, parts, started, stop))
        try:
            either: list[Future[Any]] = [started, ended]
            wait(either, return_when="FIRST_COMPLETED")
            if started.done():
                yield started.result(), ended
        finally:
            stop.set_result(None)
            ended.result()


def _shorten_collections() -> None:
    """A full garbage collection holds up every request, for as long as it has objects to visit.

    What is loaded by now lives for ever. A query's rows die young, and so should start none.
    """
    gc.collect()
    gc.freeze()
    gc.set_threshold(_COLLECT_AFTER_OBJECTS)


async def _run(site: Site, parts: Parts, started: Future[Running], stop: Future[None]) -> None:
    async with contextlib.AsyncExitStack() as stack:
        listener = stack.enter_context(bind(site.listen, "listen"))
        mqtt = site.mqtt
        if mqtt is None:
            broker_listener = stack.enter_context(bind(site.broker_listen, "broker_listen"))
            await stack.enter_async_context(embedded_broker(broker_listener))
            mqtt = MqttSettings(url=url_of(broker_listener, "mqtt"))
        store = stack.enter_context(site.open_store())
        quarantine = stack.enter_context(contextlib.closing(Quarantine(site.data_dir)))
        worker = Worker(Intake(store, quarantine, site.retention), mqtt, site.ingest_group)
        http_url = url_of(listener, "https" if site.http.cert_file else "http")
        running = Running(site, store, worker, mqtt, http_url, RightOfWay())
        store.before_query = running.right_of_way.give_way
        routers = [router(running) for router in parts.routers]
        accounts = stack.enter_context(Accounts(site.data_dir, site.http.token()))
        app = application(site.http, accounts, routers)
        await stack.enter_async_context(http_service(listener, site.http, app))
        ingest = asyncio.create_task(worker.run())
        services = [asyncio.create_task(_keep_up(service, running)) for service in parts.services]
        started.set_result(running)
        await asyncio.wait([ingest, asyncio.wrap_future(stop)], return_when="FIRST_COMPLETED")
        for task in (ingest, *services):
            task.cancel()
        fault, *_ = await asyncio.gather(ingest, *services, return_exceptions=True)
        if isinstance(fault, ExceptionGroup):
            raise fault.exceptions[0]


async def _keep_up(service: Service, running: Running) -> None:
    backoff = Backoff(1, _LONGEST_RESTART_S)
    while True:
        began = time.monotonic()
        try:
            return await service(running)
        except SoffitError as error:
            log.error("%s", error)
        except Exception:
            log.exception("A background service failed, and starts again.")
        if time.monotonic() - began > _LONGEST_RESTART_S:  # or old faults would delay every restart
            backoff.reset()
        await asyncio.sleep(backoff.next())
