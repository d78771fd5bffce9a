"""What a setting is called: its flag on the command line, and its control on a page."""

from collections.abc import Callable, Sequence

from windash.scada.record import ROLES

READING_LABELS = {
    "separator": "Separator",
    "encoding": "Encoding",
    "sheet": "Sheet",
    "header_row": "Column names",
    "decimal": "Decimal mark",
    "date_format": "Date format",
    "timezone": "Time zone",
    "duplicates": "Rows at one time",
    "keep_implausible": "Error codes and spikes",
    "several_files": "The files are",
}


def setting_name(setting: str, on_page: bool) -> str:
    """`setting` is a flag's name, then any value: `epoch`, `decimal ,` or `column power=NAME`."""
    name, _, value = setting.partition(" ")
    if not on_page:
        return f"--{name.replace('_', '-')} {value}".strip()
    if name == "max_size_gb":
        return "the server's WINDASH_SIZE_LIMIT"
    if name in ("column", "unit") and value:
        role, _, choice = value.partition("=")
        label = ROLES[role].label if role in ROLES else role.capitalize()
        absent = ": No such column" if choice == "none" else ""
        return f"“{label}: Unit”" if name == "unit" else f"“{label}{absent}” under Columns"
    label = (READING_LABELS | {"start": "From", "end": "Until"}).get(
        name, name.replace("_", " ").capitalize()
    )
    value = {"join": "One record", "mean": "Always average"}.get(value, value)
    return f"“{label}: {value}”" if value else f"“{label}”"


def advised(template: str, **advice: str) -> Callable[..., str]:
    """A note's template, with the advice on each setting that is not in its fact `given`."""

    def worded(given: Sequence[str] = (), **_: object) -> str:
        taken = {setting.replace(" ", "_") for setting in given}
        return " ".join([template, *(text for name, text in advice.items() if name not in taken)])

    return worded
