"""What keeps a gateway running alone: its clock, its sources' supervisors and its heartbeat."""

from soffit_edge.runtime._attempt import Attempt
from soffit_edge.runtime._clock import Clock, SystemClock
from soffit_edge.runtime._heartbeat import Heartbeat
from soffit_edge.runtime._memory import Memory
from soffit_edge.runtime._output import Shared
from soffit_edge.runtime._supervisor import Supervisor
from soffit_edge.runtime._systemd import notify

__all__ = [
    "Attempt",
    "Clock",
    "Heartbeat",
    "Memory",
    "Shared",
    "Supervisor",
    "SystemClock",
    "notify",
]
