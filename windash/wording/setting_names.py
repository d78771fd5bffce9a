"""What a setting is called: its flag on the command line, and its control on a page."""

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
    label = READING_LABELS.get(name, name.replace("_", " ").capitalize())
    return f"“{label}: {value}”" if value else f"“{label}”"
