"""Which role a column has, going by its name."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from windash.scada.columns import vocabulary as words
from windash.scada.columns.key_vocabulary import KEYS
from windash.scada.columns.units import UNITS, bracketed, known_unit

Rank = tuple[int, int]  # lower is better
_BRACKETS = r"[(\[{（【][^()\[\]{}（）【】]*[)\]}）】]"
_ACCENTS = dict.fromkeys(range(0x300, 0x370)) | str.maketrans(
    {"ß": "ss", "ı": "i", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE"}
)
_REFERENCE = r"(?i)(?<![a-z])ref(erence)?(?![a-z])"
_MEAN_SIGNS = "平均|均值|평균"


@lru_cache(maxsize=20_000)
def tokens(name: str) -> tuple[str, ...]:
    """`WTURPowerMin10min` is wtur, power, min. Units in brackets and `10min` say nothing."""
    if any(known_unit(role, bracketed(name)) for role in UNITS):
        name = re.sub(_BRACKETS + r"(?!.*[)\]])", " ", name)
    text = re.sub(r"(?<![^\W_])[Øø⌀∅](?![^\W_])|(?i:\.R[aw]\.[FIU]\d\d)", " ", name)
    if not text.isascii():
        text = unicodedata.normalize("NFC", unicodedata.normalize("NFKD", text).translate(_ACCENTS))
    if re.search(r"(?i)poten[cz]|veloc|vento|temperatura|rotac|giri|ang[uo]lo", text):
        text = re.sub(r"(?i)(?<![a-z])med(?![a-z])", " media ", text)  # elsewhere, the median
    text = re.sub(
        r"(?<![A-Za-z\d])\d+[ _-]min(ute)?s?\b|\d+min(ute)?s?|\b(u|r|1|tr)[/_]min", " ", text
    )
    text = re.sub(r"(?i:(?<![a-z\d])(10|5|15)min(?![a-z])|(u|r|1|tr|o|d|giri)/min)", " ", text)
    text = re.sub(r"WindSp(?![a-z])", "WindSpeed", text)  # elsewhere, Sp is a setpoint
    text = re.sub(r"(?<![A-Z])([kKM])W", lambda unit: f" {unit[1].lower()}w", text)
    found = re.findall(
        rf"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|{_MEAN_SIGNS}|(?:(?!{_MEAN_SIGNS})[^\W\d_A-Za-z])+", text
    )
    return tuple(token.lower() for token in found)


@lru_cache(maxsize=20_000)
def _core(name: str) -> str:
    core = "".join(token for token in tokens(name) if token not in words.NEUTRAL)
    return re.sub("^(avg|mean)|(avg|mean)$", "", core)


def is_statistic(name: str) -> bool:
    """Whether a name is that of a setpoint, an extreme, a deviation or the like."""
    squeezed = "".join(tokens(name))
    return (
        not words.NOT_THE_MEAN_WORDS.isdisjoint(tokens(name))
        or bool(re.search(words.NOT_THE_MEAN, squeezed))
        or bool(re.search(words.NOT_THE_MEAN_UNBROKEN, squeezed))
    )


def mentions(role: str, name: str) -> bool:
    """Whether a name has a word for the role, whatever else it holds."""
    vocabulary, parts = words.MEASURED[role], tokens(name)
    texts = (_core(name), "".join(parts))
    return any(re.search(pattern, text) for pattern in vocabulary.within for text in texts) or any(
        re.fullmatch(vocabulary.exact, "".join(parts[at : at + length]))
        for at in range(len(parts))
        for length in (1, 2, 3, 4)
    )


@lru_cache(maxsize=100_000)
def rank(role: str, name: str) -> Rank | None:
    """How well a name fits a role; None if it does not."""
    if role == "wind_speed_std":
        mean, found = re.subn(words.DEVIATION, " ", name)
        return rank("wind_speed", mean) if found else None
    if role == "wind_speed" and (plain := re.sub(_REFERENCE, " ", name)) != name:
        return rank(role, plain) and (9, 0)  # there is no setpoint for the wind
    squeezed = "".join(tokens(name))
    if role == "turbine" and re.search(r"\d", name):
        return None  # WTG4 is one turbine's column
    if role in KEYS:
        vocabulary, core = KEYS[role], re.sub("^(de|du)", "", squeezed)
    else:
        vocabulary, core = words.MEASURED[role], _core(name)
    fit = None
    if re.fullmatch(vocabulary.exact, core) or re.fullmatch(vocabulary.exact, squeezed):
        # `P`, `v` and `output` are weaker evidence than the quantity's own name.
        fit = (0, 0) if len(core or squeezed) > 2 and core not in words.VAGUE else (1, 0)
        if len(core) == 1 and core.isascii() and re.search(rf"(?i){core}[_ ]?\d+(m\b|m_|$)", name):
            fit = fit if role == "current" else None  # P2m is the pressure at 2 m
        if role == "temperature" and re.fullmatch(r"(?i)temp\w*?[ _]?\d\d?", name):
            fit = None  # numbered sensors sit in the machine
    else:
        for tier, pattern in enumerate(vocabulary.within):
            if match := re.search(pattern, core) or re.search(pattern, squeezed):
                fit = (tier, len(match.string) - len(match[0]))
                break
    if fit is None or re.search(vocabulary.never, squeezed):
        return None
    if role in words.MEASURED and (is_statistic(name) or is_foreign_unit(role, bracketed(name))):
        return None
    return fit


def is_vague(role: str, name: str) -> bool:
    """Whether a name is a bare `Temp` or `Pressure`, which does not say of what."""
    return not any(re.search(pattern, _core(name)) for pattern in words.MEASURED[role].within)


def is_foreign_unit(role: str, unit: str) -> bool:
    """Whether a unit is that of some other quantity."""
    return not known_unit(role, unit) and (
        unit.lower() in ("v", "volts", "kwh", "mwh", "kvar", "kva")
        or any(known_unit(other, unit) for other in UNITS)
    )


def candidates(role: str, names: Iterable[str]) -> list[str]:
    """The names that fit a role, best first. The order of the columns plays no part."""
    ranks = {name: fit for name in names if (fit := rank(role, name)) is not None}

    def merit(name: str) -> tuple[object, ...]:
        is_smoothed = bool(re.search(r"(?i)(?<!\d)\d\d? ?(s|sec|秒)(?![a-z])", name))
        return ranks[name], is_smoothed, -_height_m(name), name.casefold()

    return sorted(ranks, key=merit)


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
    return not re.search(words.NOT_A_DIRECTION, "".join(tokens(name))) and any(
        re.search(words.DIRECTION, text) for text in (_core(name), "".join(tokens(name)))
    )
