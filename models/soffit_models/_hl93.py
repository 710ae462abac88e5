"""AASHTO LRFD's design load, HL-93 (3.6.1.2), which designs and ratings share. In SI."""

from soffit_models._constants import FOOT, INCH, KIP

AXLE = 32 * KIP
# Each is its axles from the front, and the spacings between them.
TRUCK = (8 * KIP, AXLE, AXLE), (14 * FOOT, 14 * FOOT)
TANDEM = (25 * KIP, 25 * KIP), (4 * FOOT,)
LANE = 0.64 * KIP / FOOT
IMPACT = 0.33
# Along the traffic, and across it.
TYRE = 10 * INCH, 20 * INCH


def sagging_strip(girder_spacing: float) -> float:
    """The width of deck that carries an axle: 26 + 6.6 S in inches, S in ft. Table 4.6.2.1.3-1."""
    return (26 + 6.6 * girder_spacing / FOOT) * INCH


def hogging_strip(girder_spacing: float) -> float:
    """48 + 3.0 S, likewise."""
    return (48 + 3.0 * girder_spacing / FOOT) * INCH
