"""What the reader understood of an export."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Layout:
    """The guesses and options in force. With several files, the text format is the first's."""

    files: tuple[str, ...] = ()
    container: str = "text"  # text, parquet, workbook or frame
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    header: tuple[str, ...] = ()  # the columns as the files name them
    names: tuple[str, ...] = ()  # what a role can be: less turbine prefixes, or the tags
    shape: str = "one turbine"  # or: turbine column, turbine prefix, long form, file per turbine
    columns: dict[str, str] = field(default_factory=dict)  # role to name
    units: dict[str, str] = field(default_factory=dict)  # role to its unit in the file
    date_format: str | None = None
    timezone: str | None = None  # where the times came from, if they were converted to UTC
    step_s: float | None = None
    unused: tuple[str, ...] = ()  # columns of numbers that were not read
    proposed: dict[str, str] = field(default_factory=dict)  # role to name, by values alone

    @property
    def header_signature(self) -> str:
        """Equal for files with the same columns in any order; empty if no header was found."""
        return header_signature(self.header)


def header_signature(names: Iterable[str]) -> str:
    """A short digest of a set of column names."""
    text = "\n".join(sorted({name.strip().casefold() for name in names}))
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32] if text else ""
