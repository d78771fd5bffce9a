"""Notes on an export's containers, text and numbers."""

from windash.wording.notes import Templates
from windash.wording.setting_names import advised

_FOREIGN = {
    "pdf": "a PDF document. Export the data as CSV",
    "7z": "a 7z archive. Unpack it, or pack it as .zip",
    "rar": "a RAR archive. Unpack it, or pack it as .zip",
    "tar": "a tar archive. Unpack it, or pack it as .zip",
    "bzip2": "a bzip2 archive. Unpack it, or pack it as .gz",
    "xz": "an xz archive. Unpack it, or pack it as .gz",
}

NOTES: Templates = {
    "in_file": "{file}: {cause}",
    "no_source": "Give a path, a list of paths or a pandas DataFrame.",
    "none": "There are no data files: CSV or other text, Parquet, Excel, .gz or .zip.",
    "absent": "There is no file {file}.",
    "not_ordinary": "{file} is not an ordinary file. Save the data to a file first.",
    "unreadable": "{file} cannot be read: {reason}.",
    "foreign": lambda format, **_: f"{{file}} is {_FOREIGN[format]}.",
    "damaged": "{file} is damaged or cut short: it cannot be unpacked.",
    "password": "{file} is protected by a password. Unpack it first.",
    "packing": "{file} is packed in a way that is not supported. Unpack it.",
    "layers": "{file} is packed in too many layers. Unpack it first.",
    "nested": "{file} is an archive inside an archive. Unpack it first.",
    "too_large": "{file} holds more than {limit_gb:g} GB after unpacking, which is the limit. "
    "Split it, or raise the limit with {flag[max_size_gb]}.",
    "too_many": "There are more than {limit:,} files, which is the limit.",
    "too_many_columns": "There are more than {limit:,} columns, which is the limit.",
    "long_line": "A line is longer than 1 MB, which is the limit. Is this a table?",
    "not_data": "Skipped, as their names are not those of data files: {files}.",
    "whole_farm": "Skipped, as they name no turbine and so are taken to be for the whole farm: "
    "{files}.",
    "hidden_sheets": "Skipped the hidden sheets of {file}: {sheets}. {flag[sheet]} reads one.",
    "locked_workbook": "This workbook is protected by a password. Save it without one.",
    "skipped": "Skipped {cause:.200}",
    "skipped_more": "Skipped {count:,} more files that cannot be read.",
    "no_signals": "Skipped, as no column in them is a turbine's signal: {files}.",
    "empty": "The file is empty.",
    "binary": advised(
        "This is not a table of text.", encoding="If it is, give its {flag[encoding]}."
    ),
    "one_column": "Only one column was found. Give the {flag[separator]}.",
    "no_header": "No row of column names was found. Give its line with {flag[header_row]}, or add "
    "one.",
    "blank_header": "Line {line} holds no column names. Correct {flag[header_row]}.",
    "too_wide": advised(
        "Most rows have more fields than the header has names. Decimal commas between commas need "
        "quotes.",
        separator="Check {flag[separator]}.",
        header_row="Check {flag[header_row]}.",
    ),
    "no_rows": "There are column names but no rows of data.",
    "encoding": "The text was read as {encoding}; {flag[encoding]} overrides that.",
    "above_header": "Skipped {lines:#line} above the header.",
    "padded": "In {file}, {rows:#row} had fewer fields than the header; the last columns were "
    "taken as empty.",
    "decimal_mark": "In '{column}', {cell} could have a decimal comma or a thousands mark. Say "
    "which with {flag[decimal comma]} or {flag[decimal point]}.",
    "same_name": "Two columns have the same name.",
    "damaged_parquet": "This Parquet file is damaged or cut short.",
    "damaged_workbook": "This workbook is damaged or cut short.",
    "empty_workbook": "The workbook is empty.",
    "no_sheet": "There is no sheet '{sheet}'. The sheets are: {sheets:list}.",
    "large_sheet": "A sheet spans {rows:,} rows and {columns:,} columns; the limits are "
    "{max_cells:,} cells and {max_columns:,} columns. Save it as CSV.",
}
