"""Results as files that scripts and spreadsheets can both read."""

import html
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windash.base import Floats, InputError, Note

_DIGITS = 12
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """CSV with ISO times and twelve digits. Text that looks like a formula gets an apostrophe."""
    header = ",".join(_cell(name) for name in table.columns)
    if table.empty:
        return f"{header}\n".encode()
    # By Arrow, as pandas takes a second for the tables of one year.
    columns = [_cells(column) for _, column in table.items()]
    rows = pc.binary_join_element_wise(*columns, ",", null_handling="replace")
    return "\n".join([header, *rows.to_pylist(), ""]).encode()


def labelled(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    """A table made from simulated data says so in a column, wherever the file ends up."""
    return table.assign(simulated=1) if simulated else table


def csv_files(tables: Mapping[str, pd.DataFrame], simulated: bool) -> dict[str, bytes]:
    """Tables by name, as files by name."""
    return {f"{name}.csv": csv_bytes(labelled(t, simulated)) for name, t in tables.items()}


def json_bytes(value: Any) -> bytes:
    """Indented JSON, with `null` for a number that is missing."""
    options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
    return orjson.dumps(value, default=str, option=options) + b"\n"


def notebook_html(headline: str, table: pd.DataFrame) -> str:
    """A result as a notebook shows it: a line, and the first and last rows of its main table."""
    rows = table.to_html(index=False, max_rows=20, float_format=_short, na_rep="–")
    return f"<p>{html.escape(headline)}</p>{rows}"


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def refuse_overwriting(out: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    if out.resolve() in {Path(path).resolve() for path in inputs}:
        raise InputError(Note("writing.is_input", path=str(out)))


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write `files` by name into `folder`, which is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        path = str(error.filename or folder)
        raise InputError(Note("writing.cannot_write", path=path, reason=error.strerror)) from None


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind == "f":
        values = _rounded(column.to_numpy(float, na_value=np.nan))
        return pa.array(values, from_pandas=True).cast("str")
    if column.dtype.kind in "iu":
        return pa.array(column, from_pandas=True).cast("str")
    if column.dtype.kind == "M":
        times = column.to_numpy("M8[ms]")
        whole = (times == times.astype("M8[s]")) | np.isnat(times)
        texts = np.datetime_as_string(times, "s" if whole.all() else "ms")
        return pa.array(texts, pa.string(), mask=np.isnat(times))
    codes, distinct = pd.factorize(column)
    return pa.array([*map(_cell, distinct), ""], pa.string()).take(codes % (len(distinct) + 1))


def _rounded(values: Floats) -> Floats:
    """To twelve digits, where the power of ten is exact, so that 0.3 is not 0.30000000000000004."""
    with np.errstate(divide="ignore", invalid="ignore"):
        decimals = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
    scale = 10.0 ** np.where((decimals >= 0) & (decimals <= 22), decimals, np.nan)
    return np.where(np.isnan(scale), values, np.round(values * scale) / scale)


def _cell(value: object) -> str:
    text = str(value)
    if isinstance(value, str) and text.startswith(_FORMULA_STARTS):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if set(text) & set(',;"\r\n') else text
