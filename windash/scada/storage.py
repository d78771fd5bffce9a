"""The on-disk form of an export: one file of raw arrays, and a JSON manifest of their places."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windash.base import InputError, Note
from windash.scada.export import Export
from windash.scada.layout import Layout
from windash.scada.logged import Column
from windash.scada.notes import from_store, to_store
from windash.scada.record import Channel
from windash.scada.turbine import Turbine, checksum

VERSION = 2  # format 1 holds its notes as sentences
MANIFEST = "export.json"
ARRAYS = "readings.bin"  # little-endian: int64 milliseconds for times, float64 for values
_DATES_INVENTED_IN_1 = "The file counts days and has no dates; day 1 is shown as 2000-01-01."


class Writer:
    """Takes the arrays one at a time, so that only one need be in memory."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._draft = folder / f"{ARRAYS}.part"
        self._draft.write_bytes(b"")
        self._places: dict[int, tuple[NDArray[Any], int, int]] = {}
        self._items = 0

    def keep(self, array: NDArray[Any]) -> NDArray[Any]:
        """Write an array. Returns a stand-in that has its length and takes no memory."""
        array = np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("<"))
        with self._draft.open("ab") as file:
            file.write(array.data)
        stand_in = np.broadcast_to(array.dtype.type(0), array.shape)
        self._places[id(stand_in)] = (stand_in, self._items, checksum(array))
        self._items += len(array)
        return stand_in

    def finish(self, export: Export) -> None:
        """Write the manifest of an export whose arrays are this writer's stand-ins."""
        manifest = {
            "version": VERSION,
            "items": self._items,
            "rows": export.rows,
            "notes": [*map(to_store, export.notes)],
            "layout": asdict(export.layout),
            "turbines": [self._describe(turbine) for turbine in export.readings.values()],
        }
        draft = self.folder / f"{MANIFEST}.part"
        draft.write_text(json.dumps(manifest), encoding="utf-8")
        # Replacing, not overwriting, leaves an earlier export whole for whoever has it open.
        self._draft.replace(self.folder / ARRAYS)
        draft.replace(self.folder / MANIFEST)

    def discard(self) -> None:
        """Remove what an unfinished read has written."""
        self._draft.unlink(missing_ok=True)

    def _describe(self, turbine: Turbine) -> dict[str, Any]:
        arrays = [turbine.times_ms, *(column.values for column in turbine.columns.values())]
        places = [self._places[id(array)] for array in arrays]
        return {
            "name": turbine.name,
            "rows": len(turbine.times_ms),
            "at": places[0][1],
            "step_s": turbine.step_s,
            "notes": [*map(to_store, turbine.notes)],
            "left_out": [(to_store(why), rows) for why, rows in turbine.left_out.items()],
            "simulated": turbine.simulated,
            "fingerprint": turbine.fingerprint_from([place[2] for place in places]),
            "columns": [
                {**vars(column), "channel": vars(column.channel), "values": place[1]}
                for column, place in zip(turbine.columns.values(), places[1:], strict=True)
            ],
        }


def open_export(folder: Path | str) -> Export:
    """Map an export that `read_export(..., into=folder)` wrote. No values are read yet."""
    folder = Path(folder)
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["version"] not in (1, VERSION):
            raise InputError(
                Note("reading.other_version", found=manifest["version"], newest=VERSION)
            )
        items = np.asarray(np.memmap(folder / ARRAYS, "<f8", "r", shape=manifest["items"]))
        fields: dict[str, Any] = manifest["layout"]
        fields |= {name: tuple(v) for name, v in fields.items() if isinstance(v, list)}
        layout = Layout(**fields)
        turbines = [_turbine(entry, items, layout) for entry in manifest["turbines"]]
        readings = {turbine.name: turbine for turbine in turbines}
        return Export(readings, layout, manifest["rows"], _notes(manifest["notes"]))
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(Note("reading.damaged")) from None


def _notes(stored: list[Any]) -> tuple[str, ...]:
    invented = Note("clock.dates_invented")
    return tuple(invented if note == _DATES_INVENTED_IN_1 else from_store(note) for note in stored)


def _turbine(entry: dict[str, Any], items: NDArray[Any], layout: Layout) -> Turbine:
    rows, lost = entry["rows"], entry["left_out"]
    columns = [
        Column(
            channel=Channel(**column["channel"]),
            values=items[column["values"] : column["values"] + rows],
            count=column["count"],
            mean=column["mean"],
            categories=None if column["categories"] is None else tuple(column["categories"]),
            removed=column["removed"],
        )
        for column in entry["columns"]
    ]
    return Turbine(
        name=entry["name"],
        times_ms=items[entry["at"] : entry["at"] + rows].view("<i8"),
        step_s=entry["step_s"],
        columns={column.channel.key: column for column in columns},
        header=layout.names,
        notes=_notes(entry["notes"]),
        left_out=dict(from_store(lost)) if isinstance(lost, list) else lost,
        simulated=entry["simulated"],
        stored_fingerprint=entry["fingerprint"],
    )
