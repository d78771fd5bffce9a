"""The manufacturer's power curve, from a small table of wind speed and power."""

import csv
import re

import numpy as np
import pandas as pd

from windash.base import InputError, Note

MAX_BYTES = 100_000
_WIND = re.compile(r"wind|speed|m/s|^(v|u|ws)\b", re.IGNORECASE)
_POWER = re.compile(r"power|leistung|(?<![a-z])[km]w(?![a-z])|^p\b", re.IGNORECASE)
_COEFFICIENT = re.compile(r"coef|\bc_?[pt]\b", re.IGNORECASE)
_GROUPED = r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?"
_UNITS_KW = {"kw": 1.0, "mw": 1000.0, "w": 0.001}
_MAX_WIND_M_S = 60
_PEAK_KW = (0.1, 40_000)


def read_warranted_curve(content: bytes) -> pd.DataFrame:
    """`wind_speed` (m/s, rising) and `power` (kW) from CSV text.

    The columns are found by their headings, or else are the only two. Power is in kW unless its
    heading says W or MW. Commas, semicolons, tabs or spaces separate; decimal commas are read.
    """
    rows = _rows(content)
    start = next((i for i, (_, cells) in enumerate(rows) if _is_data(cells)), len(rows))
    data = rows[start:]
    if len(data) < 2:
        raise InputError(Note("warranted.few_rows"))
    width = len(data[0][1])
    above = [cells for _, cells in rows[:start] if len(cells) == width]
    headings = [" ".join(cells[column] for cells in above).strip() for column in range(width)]
    wind, power = _columns(headings)

    # 1,500 is fifteen hundred, unless other cells show that the comma is the decimal mark.
    with_comma = [cell for _, cells in data for cell in cells if "," in cell]
    commas_group = all(re.fullmatch(_GROUPED, cell) for cell in with_comma)
    values = []
    for line, cells in data:
        pair = [
            _number(cells[column], commas_group) if len(cells) == width else None
            for column in (wind, power)
        ]
        if None in pair:
            raise InputError(Note("warranted.bad_line", line=line))
        values.append(pair)
    curve = pd.DataFrame(values, columns=["wind_speed", "power"])
    unit = re.search(r"(?<![a-z])[km]?w(?![a-z])", headings[power].lower())
    curve["power"] *= _UNITS_KW[unit[0] if unit else "kw"]
    _check(curve)
    return curve.sort_values("wind_speed", kind="stable", ignore_index=True)


def _rows(content: bytes) -> list[tuple[int, list[str]]]:
    """The cells of each line that holds any, with its number."""
    if len(content) > MAX_BYTES:
        raise InputError(Note("warranted.too_large"))
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\0" in text:
        raise InputError(Note("warranted.not_text"))
    lines = [
        (number, line)
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(" \t;,") and not line.lstrip().startswith("#")
    ]
    separator = next((s for s in ";\t," if lines and s in lines[-1][1].strip()), None)
    rows = []
    for number, line in lines:
        line = line.rstrip(f" \t{separator or ''}")
        cells = next(csv.reader([line], delimiter=separator)) if separator else line.split()
        rows.append((number, [cell.strip() for cell in cells]))
    return rows


def _number(cell: str, commas_group: bool = False) -> float | None:
    if commas_group:
        cell = cell.replace(",", "")
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if np.isfinite(value) else None


def _is_data(cells: list[str]) -> bool:
    return bool(cells) and _number(cells[0]) is not None and len(cells) >= 2


def _columns(headings: list[str]) -> tuple[int, int]:
    powers = [i for i, h in enumerate(headings) if _POWER.search(h) and not _COEFFICIENT.search(h)]
    winds = [i for i, h in enumerate(headings) if _WIND.search(h) and i not in powers]
    if len(powers) == 1 and (winds or len(headings) == 2):
        return winds[0] if winds else 1 - powers[0], powers[0]
    if len(headings) == 2:
        return (1, 0) if winds == [1] else (0, 1)
    raise InputError(Note("warranted.which_columns", count=len(headings)))


def _check(curve: pd.DataFrame) -> None:
    wind, peak_kw = curve["wind_speed"], curve["power"].max()
    if wind.min() < 0 or wind.max() > _MAX_WIND_M_S:
        raise InputError(Note("warranted.bad_winds", low=wind.min(), high=wind.max()))
    if not _PEAK_KW[0] <= peak_kw <= _PEAK_KW[1]:
        raise InputError(Note("warranted.bad_peak", peak_kw=peak_kw))
    if (wind.value_counts() > 2).any():  # twice is the drop at cut-out
        raise InputError(Note("warranted.repeats", wind_m_s=wind.mode()[0]))
