"""The faults of a turbine's signals that are large enough to send someone to it."""

from collections.abc import Iterator
from typing import cast

from windash.base import Note
from windash.scada import Turbine
from windash.studies.analysis import Analysis
from windash.studies.data.quality import quality

_FAULTY_SHARE = 0.01  # of the record
_LEAST_COVERAGE = 0.75


def doubtful_signals(analysis: Analysis) -> Iterator[Note]:
    checked, source = quality(analysis), analysis.source
    recorded_s = checked.coverage * (checked.end - checked.start).total_seconds()
    rows = len(cast(Turbine, source).times_ms)  # impossible values are counted over the whole file
    for row in checked.channels.itertuples():
        signal = source.channels[row.channel].label
        if row.frozen_s > _FAULTY_SHARE * recorded_s:
            yield Note("fleet.frozen", signal=signal, seconds=row.frozen_s)
        if (share := (row.sentinels + row.spikes) / rows) > _FAULTY_SHARE:
            yield Note("fleet.impossible", signal=signal, share=share)
    if checked.coverage < _LEAST_COVERAGE:
        yield Note("fleet.gaps", share=1 - checked.coverage)
