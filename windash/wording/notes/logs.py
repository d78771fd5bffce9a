"""Notes on reading an event log."""

from windash.wording.notes import Templates


def _off(minutes: int | None) -> str:
    if not minutes:
        return "level with"
    hours, rest = divmod(abs(minutes), 60)
    length = " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (rest, "min")) if count)
    return f"{length} {'ahead of' if minutes > 0 else 'behind'}"


def _offset(winter_min: int, summer_min: int) -> str:
    text = f"The log's clock is {_off(winter_min)} that of the data"
    if summer_min != winter_min:
        text += f" in winter, and {_off(summer_min)} it in summer"
    text += ". This offset was found from the stops, and has been allowed for."
    if winter_min % 30 == 20:
        text += " The ten-minute rows may be stamped at their end."
    return text


NOTES: Templates = {
    "offset": _offset,
    "in_file": "The log {file} cannot be used. {cause}",
    "no_table": "It is not a table with a row of column names, such as “turbine,start,end,"
    "description”.",
    "skipped": "A file was skipped. {cause}",
    "empty": "It has column names but no entries.",
    "too_long": "It has more than {limit:,} rows, which is the limit.",
    "no_time": "No column gives the time of an entry. Call one “start” or “time”. "
    "The columns are: {columns:list}.",
    "no_message": "No column says what happened. Call one “description”, “message”, “status” or "
    "“code”. The columns are: {columns:list}.",
    "no_turbine": "It does not say which turbine an entry is about, and the data hold several. "
    "Add a column “turbine”, or name the file after its turbine. The columns are: {columns:list}.",
    "unreadable_times": "The times in “{column}” cannot be read; the first is “{example}”. "
    "Write them like 2025-03-31 14:05.",
    "day_or_month": "In dates such as “{example}”, day and month could swap, and both readings "
    "fit the data. Write the dates like 2025-03-31.",
    "no_match": "The log matches no turbine. It names {names:list}, and the data hold "
    "{turbines:list}.",
    "other_period": "The log runs from {first:day} to {last:day}, and the data from {start:day} "
    "to {end:day}, so none of its entries can explain them.",
    "date_order": lambda order: f"The log's dates were read {str(order).replace('-', ' ')}.",
    "statuses": "The log gives no ends, so each of its rows lasts until the turbine's next one.",
    "undated": "Left out of the log: {count:#row} whose time cannot be read.",
    "malformed": "Left out of {file}: {count:#row} with too many fields, or cut short.",
    "renamed": lambda name, turbine, others: (
        "The log's “{name}” was taken to be {turbine}"
        + (", and likewise for {others:#other name}." if others else ".")
    ),
    "strangers": lambda count, names: (
        "Left out of the log: {count:#row} about no turbine in the data"
        + (" ({names:list})." if names else ".")
    ),
    "silent": "The log has no entry for {turbines:list}.",
}
