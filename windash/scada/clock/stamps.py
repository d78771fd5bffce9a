"""Written times to their fields, at array speed.

With its digits zeroed, a column of millions of times has a handful of shapes, such as
`00/00/0000 0:00 PM`. Each shape is matched once, and tells where every row of it has its digits.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from windash.base import Bools

Longs = NDArray[np.int64]
NO_DATE, YEAR_FIRST, YEAR_LAST, SHORT_YEAR = range(4)  # in the last two, day and month may swap

_MONTHS = (
    *("jan|ene|gen|oca", "feb|fev|sub", "mar|mrz|mae", "apr|abr|avr|nis", "ma[yijg]"),
    *("jun|juin|giu|haz", "jul|juil|lug|tem", "aug|ago|aou|agu", "sep|set|eyl"),
    *("oct|okt|out|ott|eki", "nov|kas", "dec|dez|dic|ara"),
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
_ZONE_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_NAME, _GAP = r"(?P<name>[^\W\d_]{3,10})\.?", r"(?:[-/. ]|\. |, | de )"
_DATES = (
    (YEAR_FIRST, r"(?P<y>0000)[-/.: _年년] ?(?P<a>00?)[-/.: _月월] ?(?P<b>00?)[日일.]?"),
    (YEAR_FIRST, r"(?P<y>0000)(?P<a>00)(?P<b>00)"),
    (YEAR_LAST, rf"(?P<a>00?){_GAP}(?P<b>00?){_GAP}(?P<y>0000)"),
    (YEAR_LAST, r"(?P<a>00?):(?P<b>00?):(?P<y>0000)"),
    (SHORT_YEAR, rf"(?P<a>00?){_GAP}(?P<b>00?){_GAP}(?P<y>00)(?!0)"),
    (YEAR_FIRST, rf"(?P<b>00?)(?:st|nd|rd|th)?{_GAP}?{_NAME}{_GAP}?(?P<y>0000|00(?!0))"),
    (YEAR_FIRST, rf"{_NAME}{_GAP}(?P<b>00?)(?:st|nd|rd|th)?{_GAP}(?P<y>0000|00(?!0))"),
    (YEAR_FIRST, rf"(?P<y>0000){_GAP}{_NAME}{_GAP}(?P<b>00?)"),
)
_CLOCK = (
    r"(?P<early>[上下]午|午[前後]|오[전후])? ?(?P<h>00?){mark}(?P<m>00)(?:分|분 ?)?"
    r"(?:{mark}?(?P<s>00)[秒초]?(?:[.,:](?P<f>0{{1,4}})0*)?)?"
    r" ?(?P<half>[ap]\.? ?m\.?)? ?"
    rf"\(?(?P<zone>{'|'.join(_ZONE_HOURS)})?\)? ?"
    r"(?:(?P<sign>[-+])(?P<oh>00?)(?::?(?P<om>00))?)?(?: utc)?"
)
_FIELDS = ("y", "a", "b", "h", "m", "s", "f", "oh", "om")
_MAX_SHAPES = 5000
_ZEROED = np.arange(256, dtype=np.uint8)
_ZEROED[48:58] = 48


@dataclass(frozen=True)
class Stamps:
    """Per row. For `YEAR_FIRST`, `a` is the month and `b` the day; else they are as written."""

    valid: Bools
    order: Longs
    year: Longs
    a: Longs
    b: Longs
    clock_ms: Longs  # less the offset, if there is one
    has_offset: Bools


def _grammar() -> list[tuple[int, str]]:
    weekday = r"(?:[^\W\d_]{2,10}\.?,? )??"
    after_date = rf"(?:[ t_,:-]{{0,3}}{_CLOCK.format(mark='(?:[-:.h时時]|시 ?)?')})?"
    forms = [(order, weekday + date + after_date) for order, date in _DATES]
    return [*forms, (NO_DATE, _CLOCK.format(mark=":"))]


@lru_cache(maxsize=_MAX_SHAPES)
def _describe(shape: str) -> tuple[int, ...]:
    """valid, order, month, half day, has offset, sign, zone hours; then each field's span."""
    text = re.sub("[\xa0\u202f]", " ", shape) if len(shape) < 64 else ""
    for order, form in _grammar():
        if not (match := re.fullmatch(form, text, re.IGNORECASE)):
            continue
        found = {key: value.lower() for key, value in match.groupdict().items() if value}
        month = _month(found["name"]) if "name" in found else 0
        if month is None:
            continue
        said = found.get("half") or found.get("early", "")
        half = 2 if re.search("p|下|後|후", said) else int(bool(said))
        has_offset = "zone" in found or "sign" in found
        sign = -1 if found.get("sign") == "-" else 1
        row = [1, order, month, half, has_offset, sign, _ZONE_HOURS.get(found.get("zone", ""), 0)]
        for field in _FIELDS:
            start = len(shape[: match.start(field)].encode()) if field in found else 0
            row += [start, len(found.get(field, ""))]
        return tuple(row)
    return (0,) * (7 + 2 * len(_FIELDS))


def _month(name: str) -> int | None:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return next((n for n, starts in enumerate(_MONTHS, 1) if re.match(starts, plain)), None)


def parse_stamps(text: pa.Array) -> Stamps:
    """The fields of each string of an array without nulls."""
    count = len(text)
    _, offset_buffer, data_buffer = text.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32)[text.offset : text.offset + count + 1]
    data = np.frombuffer(data_buffer or b"", np.uint8)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(_ZEROED[data])]
    shapes = pa.Array.from_buffers(pa.string(), count, buffers).dictionary_encode()
    known = shapes.dictionary[:_MAX_SHAPES].to_pylist()
    table = np.array([*map(_describe, known), _describe("")], dtype=np.int64)
    which = np.minimum(shapes.indices.to_numpy(), len(known))

    def per_row(column: int) -> Longs:
        values = table[:-1, column] if len(shapes.dictionary) == len(known) else table[:, column]
        if len(values) and (values == values[0]).all():
            return np.broadcast_to(values[0], count)
        return table[:, column][which]

    def number(field: str) -> Longs:
        column = 7 + 2 * _FIELDS.index(field)
        value = np.zeros(count, np.int64)
        if widest := table[:, column + 1].max():
            first, width = offsets[:-1] + per_row(column), per_row(column + 1)
            for place in range(widest):
                digit = data.take(first + place, mode="clip") - np.uint8(48)
                value = np.where(place < width, value * 10 + digit, value)
        return value

    def width(field: str) -> Longs:
        return per_row(8 + 2 * _FIELDS.index(field))

    order, half, hour, minute, second = per_row(1), per_row(3), *map(number, "hms")
    valid = (per_row(0) > 0) & (minute < 60) & (second <= 60)
    valid &= np.where(half > 0, hour <= 12, (hour < 24) | (hour * 60 + minute + second == 1440))
    hour = np.where(half > 0, hour % 12 + 12 * (half - 1), hour)
    offset_min = per_row(5) * (number("oh") * 60 + number("om")) + per_row(6) * 60
    valid &= np.abs(offset_min) <= 15 * 60
    clock_ms = ((hour * 60 + minute - offset_min) * 60 + second) * 1000
    clock_ms += (number("f") * 10 ** (4 - width("f")) + 5) // 10
    year = number("y")
    year = np.where((order == YEAR_FIRST) & (width("y") == 2), full_year(year), year)
    month = number("a") + per_row(2)
    return Stamps(valid, order, year, month, number("b"), clock_ms, per_row(4) > 0)


def full_year(two_digits: Longs) -> Longs:
    """70 is 1970, and 69 is 2069."""
    return two_digits + np.where(two_digits < 70, 2000, 1900)


def days_since_1970(year: Longs, month: Longs, day: Longs) -> tuple[Longs, Bools]:
    """The day's number, and whether there is such a day."""
    firsts = np.arange("1900-01", "2200-02", dtype="M8[M]").astype("M8[D]").view(np.int64)
    index = (year - 1900) * 12 + month - 1
    days = firsts.take(index, mode="clip") + day - 1
    valid = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    return days, valid & (days < firsts.take(index + 1, mode="clip"))
