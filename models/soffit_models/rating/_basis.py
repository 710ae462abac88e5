"""What a rating rests on, noted as it is used."""

from dataclasses import dataclass, replace
from typing import TypeVar

from soffit_core import InputError
from soffit_core.units import Display
from soffit_models.bridge import Bridge, Factor, standard_factors

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Assumption:
    """A default that was taken, and the key of the bridge file that replaces it."""

    key: str
    text: str


class Basis:
    """`basis["inventory"]` is that factor: the owner's, or else the standard's."""

    def __init__(self, bridge: Bridge) -> None:
        self.bridge = bridge
        self.inputs = bridge.rating
        self.show = Display(bridge.units)
        self.assumptions: dict[str, Assumption] = {}
        self.warnings: list[str] = []
        self._used: set[str] = set()

    def __getitem__(self, name: str) -> float:
        self.cite(name)
        value = self.inputs.factors.get(name, standard_factors()[name].value)
        assert value is not None
        return value

    def cite(self, name: str) -> None:
        self._used.add(name)

    @property
    def factors(self) -> tuple[Factor, ...]:
        own, source = self.inputs.factors, self.inputs.factors_source
        return tuple(
            replace(factor, value=own[name], edition=source, clause="", overridden=True)
            if name in own
            else factor
            for name, factor in standard_factors().items()
            if name in self._used
        )

    def assume(self, key: str, text: str) -> None:
        self.assumptions[key] = Assumption(key, text)

    def given_or(self, key: str, default: _Value, text: str) -> _Value:
        """The value of `rating.key`, or else the default that `text` describes."""
        given: _Value | None = getattr(self.inputs, key)
        if given is not None:
            return given
        self.assume(f"rating.{key}", text)
        return default

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"bridge '{self.bridge.id}': {key}: {message}")
