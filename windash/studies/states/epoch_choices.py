"""The variables and the epoch length: their defaults, and the checks on what a user chose."""

import math

import numpy as np

from windash.base import InputError, Note
from windash.scada.record import Record, Source
from windash.states.grid import GOOD_SAMPLE_COUNT, USUAL_EPOCH_S, default_epoch_s

DEFAULT_VARIABLES = ("power", "current", "rotor_speed", "generator_speed", "wind_speed")
MIN_SAMPLES = 3  # two samples always correlate perfectly
_MAX_COEFFICIENTS = 50_000_000


def why_no_states(source: Source) -> Note | None:
    """Why no choice of variables can give states, if that is so. Reads no data."""
    return Note("epochs.one_channel") if len(source.channels) < 2 else None


def choose_variables(
    source: Source, names: tuple[str, ...], record: Record
) -> tuple[tuple[str, ...], list[str]]:
    if names:
        keys = tuple(source.key_of(name) for name in names)
        if len(set(keys)) < len(keys):
            raise InputError(Note("epochs.variable_twice", names=names), "variables")
        return keys, []

    def present(key: str) -> int:
        return int(np.count_nonzero(np.isfinite(record[key]))) if key in source.channels else 0

    # A sample needs every variable, so one sparse channel would cost most of the epochs.
    counts = {key: present(key) for key in DEFAULT_VARIABLES if key in source.channels}
    enough = max(counts.values(), default=0) / 2
    keys = tuple(key for key, count in counts.items() if count >= enough)
    notes: list[str] = [
        Note("epochs.sparse", label=source.channels[key].label, share=count / enough / 2)
        for key, count in counts.items()
        if key not in keys
    ]
    if len(keys) < 3 and present("pitch") >= max(enough, 1):
        keys += ("pitch",)
    if len(keys) < 2:
        columns = tuple(c.column for c in source.channels.values() if c.column)
        facts = {"count": len(keys), "has_power": "power" in counts, "sparse": tuple(notes)}
        raise InputError(Note("epochs.too_few_variables", columns=columns, **facts))
    return keys, notes


def check_epoch(epoch_s: float, record: Record, variable_count: int, chosen: bool) -> list[Note]:
    """Refuse an epoch length that cannot work, and return notes on one that is unusual."""
    samples = epoch_s / record.step_s
    facts = {"epoch_s": epoch_s, "step_s": record.step_s, "good_s": default_epoch_s(record.step_s)}
    if samples < MIN_SAMPLES:
        raise InputError(Note("epochs.too_short", fewest=MIN_SAMPLES, **facts), "epoch")
    if record.length / samples * variable_count**2 / 2 > _MAX_COEFFICIENTS:
        sizes = {"count": round(record.length / samples), "variables": variable_count}
        raise InputError(Note("epochs.too_many", **sizes, **facts), "epoch")
    notes = []
    if not chosen and epoch_s != USUAL_EPOCH_S:
        notes.append(Note("epochs.lengthened", samples=GOOD_SAMPLE_COUNT, **facts))
    if samples < GOOD_SAMPLE_COUNT:
        notes.append(Note("epochs.noisy", samples=math.floor(samples), **facts))
    if abs(samples - round(samples)) > 1e-6:
        notes.append(Note("epochs.no_multiple", **facts))
    return notes
