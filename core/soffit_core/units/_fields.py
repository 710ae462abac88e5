"""Field types for tables: text with a unit in the file, a float in SI once read."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from soffit_core.units._convert import parse_quantity


def quantity(unit: str, *, positive: bool = False) -> BeforeValidator:
    """The validator of a field that is typed with any fitting unit and held in `unit`."""

    def parse(text: object) -> float:
        value = parse_quantity(text, unit)
        if positive and value <= 0:
            raise ValueError(f"{text!r} must be greater than zero.")
        return value

    return BeforeValidator(parse)


Length = Annotated[float, quantity("m")]
PositiveLength = Annotated[float, quantity("m", positive=True)]
PositiveArea = Annotated[float, quantity("m^2", positive=True)]
Inertia = Annotated[float, quantity("m^4", positive=True)]
Force = Annotated[float, quantity("N")]
PositiveForce = Annotated[float, quantity("N", positive=True)]
LineLoad = Annotated[float, quantity("N/m")]
BendingStiffness = Annotated[float, quantity("N*m^2", positive=True)]
Stress = Annotated[float, quantity("Pa")]
PositiveStress = Annotated[float, quantity("Pa", positive=True)]
UnitWeight = Annotated[float, quantity("N/m^3", positive=True)]
Angle = Annotated[float, quantity("rad")]
Duration = Annotated[float, quantity("s", positive=True), Field(le=1e9)]
