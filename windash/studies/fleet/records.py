"""Each turbine's ten-minute records, which wait on disk until its neighbours' are there too."""

import os
import pickle
import tempfile
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from windash.base import InputError, Note
from windash.operation.history import Operation
from windash.studies.analysis import Analysis, if_possible
from windash.studies.compare.performance import Performance, performance
from windash.studies.operation import operation


@dataclass(frozen=True)
class TurbineRecords:
    """What the search for steps and the pricing of losses need: 5 to 9 MB a year."""

    performance: Performance | None  # None if it never ran
    operation: Operation


def turbine_records(analysis: Analysis) -> TurbineRecords:
    found = operation(analysis)
    halved = found.records.astype(dict.fromkeys(found.records.select_dtypes(float), np.float32))
    return TurbineRecords(if_possible(performance, analysis), replace(found, records=halved))


class Spool(AbstractContextManager["Spool"]):
    """Keeps a fleet's records out of memory, in a nameless file that only this process can open."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._places = folder, dict[str, int]()
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115

    def __exit__(self, *error: object) -> None:
        with suppress(OSError):  # a write that failed is tried again here
            self._file.close()

    def put(self, key: str, records: TurbineRecords) -> None:
        self._places[key] = self._file.seek(0, os.SEEK_END)
        try:
            pickle.dump(records, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            cause = Note("fleet.no_scratch", folder=str(self._folder), reason=error.strerror)
            raise InputError(cause) from None

    def get(self, key: str) -> TurbineRecords:
        self._file.seek(self._places[key])
        return pickle.load(self._file)
