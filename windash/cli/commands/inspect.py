"""`windash inspect`"""

import json
from dataclasses import replace

from windash.cli.flags import Files, Flags, shared_flags
from windash.cli.progress import StageLog, print_notes


@shared_flags(())
def command(files: Files, flags: Flags) -> None:
    """Print, as JSON, what is understood of an export: its times, columns and units."""
    from windash.scada import read_export

    export = read_export(files, flags.reading, progress=StageLog())
    if flags.settings.turbine:
        turbine = export.turbine(flags.settings.turbine)
        layout = replace(export.layout, step_s=turbine.step_s)
        export = replace(
            export, readings={turbine.name: turbine}, layout=layout, notes=turbine.notes
        )
    print_notes(export.notes)
    print(json.dumps(export.summary(), indent=2))
