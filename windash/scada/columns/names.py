"""Which role a column has, going by its name."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from windash.scada.columns import vocabulary as words
from windash.scada.columns.units import UNITS, bracketed, known_unit

Rank = tuple[int, int]  # lower is better
_BRACKETS = r"[(\[{（【][^()\[\]{}（）【】]*[)\]}）】]"
_SEPARATOR = r"[\s_.:/\\|-]+"


@lru_cache(maxsize=20_000)
def _tokens(name: str) -> tuple[str, ...]:
    """`WTURPowerMin10min` is wtur, power, min. Units in brackets and `10min` say nothing."""
    if any(known_unit(role, bracketed(name)) for role in UNITS):
        name = re.sub(_BRACKETS + r"(?!.*[)\]])", " ", name)
    text = unicodedata.normalize("NFKD", name.replace("ß", "ss"))
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(
        r"(?<![A-Za-z\d])\d+[ _-]min(ute)?s?\b|\d+min(ute)?s?|\b(u|r|1|tr)[/_]min", " ", text
    )
    text = re.sub(r"(?i:(?<![a-z\d])(10|5|15)min(?![a-z])|(u|r|1|tr)/min)", " ", text)
    text = re.sub(r"WindSp(?![a-z])", "WindSpeed", text)  # elsewhere, Sp is a setpoint
    text = re.sub(r"(?<![A-Z])([kKM])W", lambda unit: f" {unit[1].lower()}w", text)
    found = re.findall(
        r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|平均|均值|(?:(?!平均|均值)[^\W\d_A-Za-z])+", text
    )
    return tuple(token.lower() for token in found)


def _core(name: str) -> str:
    core = "".join(token for token in _tokens(name) if token not in words.NEUTRAL)
    return re.sub("^(avg|mean)|(avg|mean)$", "", core)


def _is_statistic(name: str) -> bool:
    tokens = _tokens(name)
    squeezed = "".join(tokens)
    return (
        not words.NOT_THE_MEAN_WORDS.isdisjoint(tokens)
        or bool(re.search(words.NOT_THE_MEAN, squeezed))
        or bool(re.search(words.NOT_THE_MEAN_UNBROKEN, squeezed))
    )


@lru_cache(maxsize=100_000)
def rank(role: str, name: str) -> Rank | None:
    """How well a name fits a role; None if it does not."""
    if role == "wind_speed_std":
        mean, found = re.subn(words.DEVIATION, " ", name)
        return rank("wind_speed", mean) if found else None
    squeezed = "".join(_tokens(name))
    if role in words.KEYS:
        vocabulary, core = words.KEYS[role], re.sub("^(de|du)", "", squeezed)
    else:
        vocabulary, core = words.MEASURED[role], _core(name)
    fit = None
    if re.fullmatch(vocabulary.exact, core) or re.fullmatch(vocabulary.exact, squeezed):
        # `P`, `v` and `output` are weaker evidence than the quantity's own name.
        fit = (0, 0) if len(core or squeezed) > 2 and core not in words.VAGUE else (1, 0)
        if len(core) == 1 and core.isascii() and re.search(rf"(?i){core}[_ ]?\d+(m\b|m_|$)", name):
            fit = fit if role == "current" else None  # P2m is the pressure at 2 m
    else:
        for tier, pattern in enumerate(vocabulary.within):
            if match := re.search(pattern, core) or re.search(pattern, squeezed):
                fit = (tier, len(match.string) - len(match[0]))
                break
    if fit is None or re.search(vocabulary.never, squeezed):
        return None
    if role in words.MEASURED and (_is_statistic(name) or is_foreign_unit(role, bracketed(name))):
        return None
    return fit


def is_foreign_unit(role: str, unit: str) -> bool:
    """Whether a unit is that of some other quantity."""
    return not known_unit(role, unit) and (
        unit.lower() in ("v", "volts", "kwh", "mwh", "kvar", "kva")
        or any(known_unit(other, unit) for other in UNITS)
    )


def candidates(role: str, names: Iterable[str]) -> list[str]:
    """The names that fit a role, best first. The order of the columns plays no part."""
    ranks = {name: fit for name in names if (fit := rank(role, name)) is not None}
    return sorted(ranks, key=lambda name: (ranks[name], -_height_m(name), name.casefold()))


def is_deviation_of(name: str, mean: str) -> bool:
    """Whether two columns are the standard deviation and the mean of one sensor."""

    def sensor(text: str) -> tuple[str, list[str]]:
        marks = re.findall(r"\d+(?:m[NSEW])?", re.sub(r"(?i)\d+[ _-]?min|\[.*\]|\(.*\)", "", text))
        return _core(text), marks

    return sensor(re.sub(words.DEVIATION, " ", name)) == sensor(mean)


def _height_m(name: str) -> float:
    """On a mast, the highest anemometer is the nearest to the hub."""
    match = re.search(r"(?i)(\d{2,3}(?:\.\d+)?) ?m(?!in|ax|ean)", name)
    return float(match[1]) if match else 0


def header_score(cells: Sequence[str]) -> int:
    """How many roles a row would name, were it the header."""
    roles = (*words.MEASURED, "time", "turbine", "tag", "value")
    return sum(any(rank(role, cell[:300]) for cell in cells) for role in roles)


def is_direction(name: str) -> bool:
    """Whether the column is a compass direction."""
    return not re.search(words.NOT_A_DIRECTION, "".join(_tokens(name))) and any(
        re.search(words.DIRECTION, text) for text in (_core(name), "".join(_tokens(name)))
    )


def split_turbines(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """For `T01_Power, T02_Power, ...`: each turbine's columns, by their names less the turbine's.

    A label is a turbine's if it reads like one, or if it has both a power and a wind speed.
    """
    leads = candidates("power", names) or candidates("wind_speed", names)
    leads = leads if len(leads) > 1 else [n for n in names if re.search(r"\d", n)]
    owned: dict[str, dict[str, str]] = {}
    for name in names:
        for label, rest in _splits(name):
            owned.setdefault(label, {}).setdefault(rest, name)
    verdicts: dict[str, bool] = {}
    turbines = {}
    for name in leads:
        for label, _ in sorted(_splits(name), key=lambda split: -len(split[0])):
            if label not in verdicts:
                verdicts[label] = _is_turbine(label, owned[label])
            if verdicts[label]:
                turbines[label] = owned[label]
                break
    return turbines if len(turbines) > 1 else {}


def _splits(name: str) -> list[tuple[str, str]]:
    """Every way to take a label off the start or the end of a name."""
    unit = re.search(rf"\s*{_BRACKETS}$", name)
    if unit and re.fullmatch(words.TURBINE_ID, bracketed(name)):
        return [(bracketed(name), name[: unit.start()])]
    body, tail = (name[: unit.start()], unit[0]) if unit else (name, "")
    cuts = [cut for cut in re.finditer(_SEPARATOR, body) if cut.start() and cut.end() < len(body)]
    splits = [(body[: cut.start()], body[cut.end() :] + tail) for cut in cuts[:5]]
    splits += [(body[cut.end() :], body[: cut.start()] + tail) for cut in cuts[-2:]]
    if glued := re.match(r"([A-Za-z]{1,7}\d+|\d+[#号](?:风机|机组)?)([^\W\d_].+)", name):
        splits.append((glued[1], glued[2]))
    return splits


def _is_turbine(label: str, columns: Iterable[str]) -> bool:
    found = [bool(candidates(role, columns)) for role in ("power", "wind_speed")]
    if re.fullmatch(words.TURBINE_ID, label):
        return any(found) and not any(rank(role, label) for role in words.MEASURED)
    is_a_name = _core(label) or re.search(r"\d(?!\d*\s?(min|s\b))", label) or len(label) == 1
    is_a_variant = _is_statistic(label) or not words.VARIANTS.isdisjoint(_tokens(label))
    return all(found) and bool(is_a_name) and not is_a_variant
