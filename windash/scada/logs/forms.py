"""A log's rows to entries, whichever of its forms it has.

A row may hold a start and an end; or an alarm's coming or its going; or a status that lasts until
the next. In a grouped report, a row without dates names the turbine of the rows below it.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.scada.clock.times import NO_TIME
from windash.scada.logs import vocabulary as words
from windash.scada.logs.times import Clock, read_times
from windash.scada.logs.turbines import match_names
from windash.scada.logs.vocabulary import columns_for, level_of, plain

_LONGEST_TEXT = 300


def entries_of(
    cells: pd.DataFrame, header: Sequence[str], clock: Clock, turbines: Sequence[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Entries, with the turbine as the log names it and times in ms, and notes on the reading."""
    if not columns_for("start", cells) and not columns_for("time", cells):
        raise InputError(Note("logs.no_time", columns=tuple(header)))
    texts = [name for role in ("message", "status", "code") for name in columns_for(role, cells)]
    if not texts:
        raise InputError(Note("logs.no_message", columns=tuple(header)))
    if cells.empty:
        raise InputError(Note("logs.empty"))
    starts, ends, order = read_times(cells, clock)
    is_dated = starts != NO_TIME
    edge = _edge_column(cells[is_dated], texts) if ends is None else None
    rows = _described(cells, [name for name in texts if name != edge], edge)
    rows = rows.assign(turbine=_turbines(cells, is_dated, turbines), start=starts)
    notes: list[str] = [Note("logs.date_order", order=order)] if order else []
    dates = cells[[*columns_for("start", cells), *columns_for("time", cells)]][~is_dated]
    # A group's name may stand in the first column, whatever that is; a date has two numbers.
    if lost := int(np.any([dates[name].str.count(r"\d+") > 1 for name in dates], axis=0).sum()):
        notes.append(Note("logs.undated", count=lost))
    if ends is not None:
        if ((ends < starts) & (ends != NO_TIME)).sum() > 0.75 * is_dated.sum():
            starts, ends = ends, starts  # the turbine's stop, and then its start
            rows, is_dated = rows.assign(start=starts), starts != NO_TIME
        return rows.assign(end=np.where(ends < starts, NO_TIME, ends))[is_dated], notes
    rows = rows[is_dated]
    if (np.diff(rows["start"]) < 0).sum() > (np.diff(rows["start"]) > 0).sum():
        rows = rows[::-1]  # newest first, also among the rows of one second
    rows = rows.sort_values("start", kind="stable")
    if edge and (paired := _paired(rows, cells.loc[rows.index, edge])) is not None:
        return paired, notes
    return _lasting(rows), [*notes, Note("logs.statuses")]


def _described(cells: pd.DataFrame, texts: list[str], edge: str | None) -> pd.DataFrame:
    """The message is from the first column that has words, and else from the code."""
    nothing = pd.Series("", cells.index, dtype="str")
    texts = sorted(texts, key=lambda name: not cells[name].str.contains(r"[^\d\s.,-]").any())
    message = nothing
    for name in texts:
        message = message.where(~message.isin(("", "-")), cells[name])
    message = message.replace("", "?")  # an empty cause would mean that there is no entry
    kinds = [name for name in columns_for("category", cells) if name != texts[0]]
    codes = columns_for("code", cells)
    labels = [*columns_for("level", cells), *columns_for("status", cells), *kinds]
    said = pd.MultiIndex.from_arrays([message, *(cells[n] for n in labels if n != edge)])
    which, distinct = said.factorize()
    return pd.DataFrame(
        {
            "message": message.str[:_LONGEST_TEXT],
            "code": cells[codes[0]].str[:_LONGEST_TEXT] if codes else nothing,
            "category": cells[kinds[0]].str[:_LONGEST_TEXT] if kinds else nothing,
            "level": np.array([level_of(*texts) for texts in distinct], np.int8)[which],
        }
    )


def _turbines(cells: pd.DataFrame, is_dated: np.ndarray, known: Sequence[str]) -> pd.Series:
    """Each row's own name, or else the last one above it. Empty where the log names none."""
    columns = columns_for("turbine", cells)
    columns.sort(key=lambda name: not match_names(cells[name].unique()[:2000], known))
    column = cells[columns[0] if columns else cells.columns[0]]
    for name in cells:  # a group's row may have its name in any column
        texts = cells[name][~is_dated & (column == "")]
        titles = match_names((t for t in texts.unique()[:2000] if re.search(r"[^\W\d]", t)), known)
        column = column.mask(column.index.isin(texts.index[texts.isin(titles)]), cells[name])
    is_name = (column != "") & (column != column.name) & ~column.str.contains(words.SUBTOTAL)
    groups = column.where(is_name & ~is_dated).ffill().fillna("")
    are_turbines = bool(match_names(groups.unique()[:2000], known))
    if not columns:
        return groups if are_turbines else groups.str[:0]
    is_grouped = is_name[is_dated].mean() < 0.75  # or a blank means no turbine
    own = column.where(is_name).ffill().fillna("") if is_grouped else column
    is_of_parts = are_turbines and not match_names(own[is_dated].unique()[:2000], known)
    return groups if is_of_parts else own


def _edge_column(cells: pd.DataFrame, texts: list[str]) -> str | None:
    """The column that says whether an alarm comes or goes, beside one that says which alarm."""
    for name in reversed(dict.fromkeys([*columns_for("level", cells), *texts])):
        said = {plain(cell) for cell in cells[name].unique()[:10]} - {""}
        coming, going, seen = (
            set(filter(pattern.fullmatch, said))
            for pattern in (words.COMING, words.GOING, words.ACKNOWLEDGED)
        )
        is_code = name in columns_for("code", cells)
        if coming and going and said == coming | going | seen and set(texts) - {name}:
            return None if is_code else name
    return None


def _paired(rows: pd.DataFrame, edges: pd.Series) -> pd.DataFrame | None:
    """Each coming with the next going of its alarm. None if 0 and 1 are just statuses."""
    said = edges.map({cell: plain(cell) for cell in edges.unique()})
    rows = rows.assign(comes=said.str.fullmatch(words.COMING))
    rows = rows[rows["comes"] | said.str.fullmatch(words.GOING)]
    alarms = rows.groupby(["turbine", rows["code"].where(rows["code"] != "", rows["message"])])
    is_cleared = rows["comes"] & ~alarms["comes"].shift(-1, fill_value=True)
    if said.str.isdigit().all() and 2 * is_cleared.sum() < (~rows["comes"]).sum():
        return None
    ends = np.where(is_cleared, alarms["start"].shift(-1, fill_value=NO_TIME), NO_TIME)
    return rows.assign(end=ends)[rows["comes"]].drop(columns="comes")


def _lasting(rows: pd.DataFrame) -> pd.DataFrame:
    """Each status until the turbine's next one."""
    rows = rows[rows["message"] != rows.groupby("turbine")["message"].shift()]
    return rows.assign(end=rows.groupby("turbine")["start"].shift(-1, fill_value=NO_TIME))
