"""The units that a header may state, and their conversion to ours."""

import math
import re
import unicodedata
from functools import lru_cache

_SPEED = {"rpm": 1.0, "rad/s": 30 / math.pi, "Hz": 60.0, "°/s": 1 / 6}
_WIND = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600, "ft/s": 0.3048}
_ANGLE = {"°": 1.0, "rad": 180 / math.pi}
# Per role, the factor to our unit, which comes first.
UNITS: dict[str, dict[str, float]] = {
    "power": {"kW": 1.0, "W": 1e-3, "MW": 1e3},
    "wind_speed": _WIND,
    "rotor_speed": _SPEED,
    "generator_speed": _SPEED,
    "pitch": _ANGLE,
    "current": {"A": 1.0, "kA": 1e3},
    "air_density": {"kg/m³": 1.0},
    "temperature": {"°C": 1.0, "K": 1.0, "°F": 5 / 9},
    "pressure": {"hPa": 1.0, "Pa": 0.01, "kPa": 10.0, "bar": 1e3, "mmHg": 1.333224},
    "wind_direction": _ANGLE,
    "nacelle_direction": _ANGLE,
    "wind_speed_std": _WIND,
}
OFFSETS = {"K": -273.15, "°F": -160 / 9}  # added after the factor

_SPELLINGS = {
    "kW": "kilowatt kilowatts 千瓦 キロワット",
    "W": "watt watts 瓦",
    "MW": "megawatt megawatts 兆瓦",
    "m/s": "ms mps m/sn m/sek ms-1 m/sec metres/second meters/second meter/second 米/秒",
    "km/h": "kmh kph kmph km/hr kmh-1 公里/小时",
    "kn": "kt kts knot knots",
    "rpm": "1/min u/min min-1 r/min tr/min rev/min upm o/min omdr/min giri/min d/dk dev/dk 转/分",
    "rad/s": "rads rads-1 rad/sec radps",
    "°/s": "deg/s",
    "°": "deg degree degrees grad grados degres graus gradi grader derece 度 도",
    "rad": "radian radians",
    "A": "amp amps ampere amperes 安",
    "kg/m³": "kgm3 kgm-3",
    "°C": "c degc celsius celcius deg degrees °",
    "K": "kelvin",
    "°F": "f degf fahrenheit",
    "hPa": "mbar mb millibar millibars",
}


def _squeeze(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("−", "-")
    return re.sub(r"[\s.^_*·]", "", text).replace("per", "/").replace("am/e", "ampere")


_BY_SPELLING = {
    role: {_squeeze(s): unit for unit in units for s in (unit, *_SPELLINGS.get(unit, "").split())}
    for role, units in UNITS.items()
}


def known_unit(role: str, text: str) -> str | None:
    """Our spelling of `text`, if it is a unit of this role."""
    return _BY_SPELLING[role].get(_squeeze(text))


def bracketed(name: str) -> str:
    """What the last brackets of a column name hold: `kW` in `Power (kW)`."""
    found = re.findall(r"[(\[{（【]([^()\[\]{}（）【】]*)[)\]}）】]", name)
    return found[-1].strip() if found else ""


def stated_unit(role: str, name: str, below: str = "") -> str | None:
    """The unit that the row `below` the header, or the name itself, states for this role."""
    if unit := known_unit(role, below.strip("()[] ")) or known_unit(role, bracketed(name)):
        return unit
    if re.search(r"(?i)(wtur|wgen|wcnv|mmxu)\d*[._ ]w(?![a-z])", name):
        return None  # in IEC 61400-25, W is the name of active power, not its unit
    name = re.sub(r"(?i)[\W_]+(avg|mean|average)$", "", name)
    words = re.findall(r"[A-Z]?[a-z]{2,}|[kKM]W|[^\W_]+|°", name)
    plain = re.findall(r"[^\W_]+|°", name)
    # From the end, where units stand; the longest first, so that `rad_s` is not read as `rad`.
    for parts in (plain, words):
        for end in range(len(parts), 1, -1):
            for start in range(max(end - 3, 1), end):
                run = parts[start:end]
                unit = known_unit(role, "/".join(run)) or known_unit(role, "".join(run))
                # A lone letter is a unit only at the end, and not where it names a phase.
                is_last = end == len(parts) and parts[start - 1].lower() != "phase"
                if unit and (len("".join(run)) > 1 or is_last):
                    return unit
    return None


def conversion(role: str, unit: str, to: str) -> tuple[float, float]:
    """The factor and the offset that take a value from one of a role's units to another."""
    scale = UNITS[role][to]
    return UNITS[role][unit] / scale, (OFFSETS.get(unit, 0) - OFFSETS.get(to, 0)) / scale


@lru_cache(maxsize=1000)
def is_unit(text: str) -> bool:
    """Whether this is a unit of any quantity that a turbine logs."""
    others = ("%", "v", "kv", "kwh", "mwh", "wh", "kvar", "mvar", "var", "kva", "nm", "knm", "mm")
    return _squeeze(text) in others or any(known_unit(role, text) for role in UNITS)
