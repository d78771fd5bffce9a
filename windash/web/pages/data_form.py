"""The form that corrects the reader's guesses. Its draft lives in the URL, under `read.`."""

from collections.abc import Mapping
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from dash import html
from dash.development.base_component import Component

from windash.scada import Layout, ReadOptions
from windash.scada.columns.units import UNITS
from windash.scada.options import KEY_ROLES, MEASURED_ROLES, SEPARATORS
from windash.scada.record import ROLES
from windash.web import controls as ui
from windash.web.view import View
from windash.wording.setting_names import READING_LABELS

PREFIX = "read."
AFRESH = f"{PREFIX}afresh"  # start from the guesses, not from the stored corrections
_GUESS = "(guess)"
_MOST_LISTED = 400  # beyond it, a column's name is typed: a dozen such lists would be megabytes
_TIPS = {
    "timezone": "The zone of times that carry no offset. They are converted to UTC.",
    "duplicates": "What to take where one time has several different readings.",
}
_KEY_LABELS = {
    "time": "Time",
    "date": "Date, if apart from the time",
    "turbine": "Turbine",
    "tag": "Tag (long form)",
    "value": "Value (long form)",
}
_DATE_FORMATS = {
    "year-first": "Year first",
    "day-first": "Day first",
    "month-first": "Month first",
    "unix-s": "Unix seconds",
    "unix-ms": "Unix milliseconds",
    "excel": "Excel serial",
    "seconds": "Elapsed seconds",
}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (1252)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "gb18030": "Chinese (GBK)",
    "cp1254": "Turkish (1254)",
    "cp950": "Chinese (Big5)",
    "cp932": "Japanese (932)",
    "cp949": "Korean (949)",
}


def draft_options(view: View, stored: ReadOptions) -> ReadOptions:
    """The stored options, with the URL's changes."""
    values: dict[str, Any] = (ReadOptions() if view.text(AFRESH) else stored).model_dump()
    for name in view.params:
        option, _, role = name.removeprefix(PREFIX).partition(".")
        if not name.startswith(PREFIX) or option not in values or option == "max_size_gb":
            continue
        text = view.text(name)
        if option not in ("columns", "units"):
            values[option] = ReadOptions.model_fields[option].default if text == _GUESS else text
        elif text == _GUESS:
            values[option].pop(role, None)
        else:
            values[option][role] = text
    values["date_format"] = view.text(f"{PREFIX}pattern") or values["date_format"]
    return ReadOptions.of(**values)


def format_card(view: View, draft: ReadOptions, layout: Layout, several: bool) -> Component:
    """Separator, decimal mark, header, dates and zone."""

    def choose(option: str, choices: Mapping[str, str], unset: str = "") -> Component:
        chosen, found = getattr(draft, option), getattr(layout, option, None)
        return _select(
            READING_LABELS[option], option, choices, chosen, found, unset, _TIPS.get(option)
        )

    separators = {mark: name.capitalize() for name, mark in SEPARATORS.items()}
    lines = {str(line): f"Line {line}" for line in range(1, 41)}
    fields = []
    if layout.container == "text":
        fields += [choose("separator", separators)]
        fields += [choose("encoding", _ENCODINGS)]
    if layout.sheets:
        fields += [choose("sheet", {s: s for s in layout.sheets}, "All that hold data")]
    if layout.container in ("text", "workbook"):
        fields += [choose("header_row", lines)]
    pattern = f"{PREFIX}pattern"
    zone = "UTC, as the file says" if layout.timezone == "UTC" else "Keep the file's clock"
    fields += [
        choose("decimal", {".": "Point: 1.5", ",": "Comma: 1,5"}),
        choose("date_format", _DATE_FORMATS),
        ui.entry("Or a date pattern", pattern, view.text(pattern), "%d.%m.%Y %H:%M"),
        choose("timezone", _zones(), zone),
        choose(
            "duplicates",
            {"mean": "Always average", "first": "Take the first"},
            "Average, if few",
        ),
        _select(
            READING_LABELS["keep_implausible"],
            "keep_implausible",
            {"true": "Keep them"},
            "true" if draft.keep_implausible else None,
            None,
            "Make them missing",
        ),
    ]
    if several:
        ways = {"join": "One record", "turbines": "A turbine each"}
        fields += [choose("several_files", ways, "Guess")]
    return _card("format", "Format", "How the text and the times are written.", fields)


def columns_card(draft: ReadOptions, layout: Layout) -> Component:
    """Each role's column, and beside a measured one its unit."""

    def column(role: str, label: str, names: tuple[str, ...]) -> Component:
        option, found = f"columns.{role}", layout.columns.get(role)
        chosen = (draft.columns[role] or "none") if role in draft.columns else None
        if len(names) > _MOST_LISTED:
            return ui.entry(label, PREFIX + option, chosen or "", found or "Not found")
        choices = {"none": "No such column", **{name: name for name in names}}
        if role in layout.proposed:
            choices[layout.proposed[role]] = f"{layout.proposed[role]} (proposed)"
        return _select(label, option, choices, chosen, found, "" if found else "Not found")

    is_long = "tag" in layout.columns or "power" not in layout.columns
    keys = [role for role in KEY_ROLES if is_long or role not in ("tag", "value")]
    fields = [column(role, _KEY_LABELS[role], layout.header) for role in keys]
    pairs = []
    for role in MEASURED_ROLES:
        units = {unit: unit for unit in UNITS[role]}
        unit = _select(
            "Unit", f"units.{role}", units, draft.units.get(role), None,
            layout.units.get(role, "") if role not in draft.units else "",
        )  # fmt: skip
        pair = [
            column(role, ROLES[role].label, layout.names),
            unit if role in layout.units else None,
        ]
        pairs.append(
            html.Div(
                pair, className="with-unit" if role in layout.units else None, id=f"role-{role}"
            )
        )
    caption = (
        "Which column is which, and its unit in the file. Every other column is read too, and can "
        "serve as a variable or a filter."
    )
    return _card("columns", "Columns", caption, fields + pairs)


def _select(
    label: str,
    option: str,
    choices: Mapping[str, str],
    chosen: object,
    found: object,
    unset: str = "",
    tip: str | None = None,
) -> Component:
    """The first entry leaves the choice to the reader, and says what it made of it."""
    value = _GUESS if chosen is None else str(chosen)
    if not unset:
        known = chosen is None and found is not None
        unset = f"{choices.get(str(found), found)} (found)" if known else "Guess"
    listed = {_GUESS: unset, **choices}
    return ui.select(label, PREFIX + option, listed | {value: listed.get(value, value)}, value, tip)


def _card(id: str, title: str, caption: str, fields: list[Component]) -> Component:
    form = html.Div(fields, className="form")
    body = [html.H2(title), html.P(caption, className="caption"), form]
    return html.Section(body, className="card full", id=f"import-{id}")


@cache
def _zones() -> dict[str, str]:
    offsets = {f"{hour:+03}:00": f"UTC{hour:+03}:00, all year" for hour in range(-12, 15) if hour}
    named = sorted(zone for zone in available_timezones() if "/" in zone and zone[:3] != "Etc")
    return {"UTC": "UTC", **{zone: zone for zone in named}, **offsets}
