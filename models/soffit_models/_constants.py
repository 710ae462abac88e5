"""In SI: the US units in which codes state their rules, and the usual unit weights."""

INCH, FOOT = 0.0254, 0.3048
_POUND = 4.4482216152605
KIP = 1000 * _POUND
PSI, KSI = _POUND / INCH**2, KIP / INCH**2
PSF, PCF = _POUND / FOOT**2, _POUND / FOOT**3

CONCRETE_UNIT_WEIGHT = 150 * PCF
STEEL_UNIT_WEIGHT = 490 * PCF
