"""What a user can tell the reader. Every option overrides a guess."""

import codecs
import re
from collections.abc import Mapping
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from windash.base import InputError, Note
from windash.scada.columns.units import UNITS, known_unit
from windash.settings import plain_message

MEASURED_ROLES = tuple(UNITS)
# `date` goes with a `time` that holds only the clock; `tag` and `value` make the long form.
KEY_ROLES = ("time", "date", "turbine", "tag", "value")
DATE_FORMATS = ("day-first", "month-first", "year-first", "unix-s", "unix-ms", "excel", "seconds")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}


class ReadOptions(BaseModel):
    """How to read an export. `None` means "work it out from the file"."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    columns: dict[str, str | None] = Field(
        default_factory=dict,
        description="The column for a role, as ROLE=NAME; ROLE=none if there is no such column.",
    )
    units: dict[str, str] = Field(
        default_factory=dict, description="The unit of a role in the file, such as power=MW."
    )
    timezone: str | None = Field(
        default=None,
        description="The zone of times that carry no offset, such as Europe/Berlin or +01:00. "
        "They are converted to UTC.",
    )
    date_format: str | None = Field(
        default=None,
        max_length=100,
        description=f"One of {', '.join(DATE_FORMATS)}, or a pattern such as '%d.%m.%Y %H:%M'.",
    )
    separator: str | None = Field(
        default=None, description=f"One of {', '.join(SEPARATORS)}, or the character itself."
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark.")
    encoding: str | None = Field(
        default=None, description="The text encoding, such as utf-8, cp1252 or gbk."
    )
    header_row: int | None = Field(
        default=None, ge=1, le=1000, description="The line with the column names, counted from 1."
    )
    sheet: str | None = Field(default=None, description="The name of a workbook's sheet.")
    several_files: Literal["join", "turbines"] | None = Field(
        default=None,
        description="Whether several files join into one record or are one turbine each.",
    )
    duplicates: Literal["mean", "first"] | None = Field(
        default=None, description="What to take where one time has several different readings."
    )
    keep_implausible: bool = Field(
        default=False, description="Keep the values that look like error codes or spikes."
    )
    max_size_gb: float = Field(
        default=5, gt=0, description="The largest file to read, in GB after unpacking."
    )

    @classmethod
    def of(cls, **values: Any) -> "ReadOptions":
        """Validate, with errors in plain words."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(plain_message(error)) from None

    @property
    def given(self) -> tuple[str, ...]:
        """What the user has set, such as `timezone` and `column time`: no advice names these."""
        plain = self.model_dump(exclude_defaults=True, exclude={"columns", "units"})
        return (*plain, *(f"column {r}" for r in self.columns), *(f"unit {r}" for r in self.units))

    def replace(self, **changes: Any) -> "ReadOptions":
        """A validated copy."""
        return ReadOptions.of(**{**dict(self), **changes})

    @field_validator("columns", "units", mode="before")
    @classmethod
    def _from_pairs(cls, value: object) -> object:
        pairs = [value] if isinstance(value, str) else value
        if not isinstance(pairs, list | tuple):
            return dict(value) if isinstance(value, Mapping) else value
        if not all(isinstance(pair, str) and "=" in pair for pair in pairs):
            raise InputError(Note("reading.not_pairs"))
        return dict([part.strip() for part in pair.split("=", 1)] for pair in pairs)

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, str | None]) -> dict[str, str | None]:
        _check_roles(columns, KEY_ROLES + MEASURED_ROLES)
        return {
            role: None if not name or name.lower() == "none" else name
            for role, name in sorted(columns.items())
        }

    @field_validator("units")
    @classmethod
    def _check_units(cls, units: dict[str, str]) -> dict[str, str]:
        _check_roles(units, MEASURED_ROLES)
        spelled = {}
        for role, text in sorted(units.items()):
            if (unit := known_unit(role, text)) is None:
                raise InputError(
                    Note("reading.bad_unit", role=role, unit=text, units=(*UNITS[role],))
                )
            spelled[role] = unit
        return spelled

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, zone: str | None) -> str | None:
        if zone is None or fixed_offset_s(zone) is not None:
            return zone
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise InputError(Note("reading.bad_zone", zone=zone)) from None
        return zone

    @field_validator("date_format")
    @classmethod
    def _check_date_format(cls, text: str | None) -> str | None:
        if text is not None and text not in DATE_FORMATS and "%" not in text:
            raise InputError(Note("reading.bad_date_format", formats=DATE_FORMATS))
        return text

    @field_validator("separator")
    @classmethod
    def _check_separator(cls, text: str | None) -> str | None:
        if text is None:
            return None
        mark = {**SEPARATORS, "\\t": "\t"}.get(text.lower(), text)
        if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
            raise InputError(Note("reading.bad_separator", separators=(*SEPARATORS,)))
        return mark

    @field_validator("decimal", mode="before")
    @classmethod
    def _name_of_mark(cls, value: object) -> object:
        return {"point": ".", "dot": ".", "comma": ","}.get(str(value), value)

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            b"test".decode(name, "replace")  # refuses codecs such as zlib, which give no text
        except (LookupError, ValueError):
            raise InputError(Note("reading.bad_encoding", encoding=name)) from None
        return codecs.lookup(name).name


def fixed_offset_s(zone: str) -> int | None:
    """Seconds east of Greenwich for `UTC`, `+01:00` or `UTC-5`; None for a named zone."""
    match = re.fullmatch(r"(?:utc|gmt|z)|(?:utc|gmt)?([+-])([01]?\d):?([0-5]\d)?", zone.lower())
    if not match:
        return None
    return (-1 if match[1] == "-" else 1) * (int(match[2] or 0) * 3600 + int(match[3] or 0) * 60)


def _check_roles(given: Mapping[str, object], roles: tuple[str, ...]) -> None:
    for role in given:
        if role not in roles:
            raise InputError(Note("reading.bad_role", role=role, roles=roles))
