"""One bridge's year, as its sections read it."""

from dataclasses import dataclass
from functools import cached_property

from soffit._watch.channels import Channel
from soffit._watch.derived import read_derived
from soffit._watch.memory import Memory
from soffit._watch.spans import Span
from soffit_alerts import Ledger, local_time
from soffit_core import HOUR, Series, Times
from soffit_core.units import Display
from soffit_ingest import Store
from soffit_models.bridge import Bridge


@dataclass(frozen=True)
class Year:
    bridge: Bridge
    start_ns: int
    end_ns: int
    store: Store
    memory: Memory
    ledger: Ledger
    channels: dict[str, Channel]

    @property
    def span(self) -> Span:
        return self.start_ns, self.end_ns

    @property
    def show(self) -> Display:
        return Display(self.bridge.units)

    @cached_property
    def hours(self) -> dict[str, Times]:
        """By sensor, those with a reading."""
        return {
            name: self.store.rollup(self.bridge.id, channel.stored, *self.span, HOUR).times
            for name, channel in self.channels.items()
        }

    def derived(self, name: str) -> Series:
        return read_derived(self.store, self.bridge.id, name, *self.span)

    def date(self, time_ns: int) -> str:
        return local_time(time_ns, self.bridge.timezone)[:10]
