"""Why later files do not fit their dataset."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "lacks": "The dataset has the column '{column}', and these files have none like it. "
    "Their columns are: {columns:list}.",
    "other_columns": "These files share no signal with the dataset. "
    "Their columns are: {columns:list}.",
    "other_clock": lambda in_utc: (
        (
            "The dataset's times are in UTC, and these files do not state their time zone. "
            if in_utc
            else "These files state their time zone, and the dataset's times have none. "
        )
        + "Set the dataset's time zone on its Import page, then add them again."
    ),
    "simulated": lambda are_simulated: (
        "These files are simulated, and the dataset is not."
        if are_simulated
        else "The dataset is simulated, and these files are not."
    ),
    "other_turbine": "These files seem to be of another turbine: {new:list}. The dataset holds "
    "{known:list}. If they do belong to it, put the turbine's name in each file's name.",
    "other_step": "These files have a row every {new_s:duration}, and the dataset has one every "
    "{old_s:duration}. Upload them as a dataset of their own.",
    "other_unit": "In moderate wind these files show about {new_kw:rounded} kW, where the dataset "
    "has about {old_kw:rounded} kW. Their power seems to be in another unit.",
    "clash": "At {conflicts:,} of the {shared:,} times that overlap, the values of '{column}' "
    "differ. These files may be of another turbine, or in another unit or time zone.",
    "interleaved": "{rows:#row} of these files fall between rows that the dataset already has. "
    "They may be of another turbine, or from another clock.",
    "remark": lambda files, note: "In {files}: {note}" if files else "In added files: {note}",
    "refused": "Nothing was added, and the dataset is as it was. {cause}",
    "no_longer_fit": "Read in this way, the files that were added later ({files}) do not fit. "
    "Take them out under History, or choose otherwise. {cause}",
}
