"""The units that tables state: their spellings, and their sizes in SI units."""

import math
import re

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
RADIANS = {"rad": 1.0, "deg": math.pi / 180}
SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
#: No reader takes these. They are listed so that they are refused, and not taken for part of a name.
_REFUSED = ("um", "nm", "dm", "km", "ft", "yd", "thou", "px", "mrad", "gon", "rev", "rpm", "us", "ns")
_KNOWN = {*METRES, *RADIANS, *SECONDS, *_REFUSED}
_OTHER_SPELLINGS = {
    "m": "metre metres meter meters",
    "cm": "centimetre centimetres centimeter centimeters",
    "mm": "millimetre millimetres millimeter millimeters",
    "um": "\u03bcm micron microns micrometre micrometres micrometer micrometers",
    "in": "inch inches",
    "ft": "foot feet",
    "px": "pixel pixels",
    "rad": "rads radian radians",
    "deg": "° º degs degree degrees",
    "s": "sec secs second seconds",
    "ms": "msec millisecond milliseconds",
    "us": "\u03bcs usec microseconds",
    "ns": "nsec nanoseconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "m/s": "mps",
    "rad/s": "radps",
    "deg/s": "dps",
}
_SYMBOLS = {spelling: unit for unit, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()}
#: What people write for a number that has no unit.
_NONE = ("", "1", "none", "n/a", "na", "nan", "unitless", "dimensionless")


def symbol(text: str) -> str:
    """A unit in its usual spelling: `mm` for `[Millimetres]`, and nothing for `-`. Other text is kept."""
    text = text.casefold().strip("#%[]() -\u2013\u2014").removeprefix("in ")
    if text in _NONE:
        return ""
    usual = "/".join(_SYMBOLS.get(part, part) for part in re.split(r"\s*/\s*|[\s_]per[\s_]|_", text))
    return usual if is_unit(usual) else text


def is_unit(text: str) -> bool:
    """Whether a `symbol` is a known unit, or one for each unit of time."""
    unit, per, time = text.partition("/")
    return unit in _KNOWN and (not per or time in SECONDS)
