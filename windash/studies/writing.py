"""Results as files that scripts and spreadsheets can both read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import orjson
import pandas as pd

from windash.base import InputError

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """CSV with ISO times and twelve digits. Text that looks like a formula gets an apostrophe."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(["object", "str", "category"]):
        safe[name] = safe[name].astype(object).map(_as_text)
    text = safe.to_csv(
        index=False, float_format="%.12g", date_format="%Y-%m-%dT%H:%M:%S", lineterminator="\n"
    )
    return text.encode()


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


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write `files` by name into `folder`, which is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {error.filename or folder}: {error.strerror}.") from None


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
