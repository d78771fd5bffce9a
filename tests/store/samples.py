"""A small export with values that can be checked by eye, and a disk that fills up."""

import errno
import os
from contextlib import contextmanager
from unittest import mock

ROWS = 60


def export_text(header="time,power,wind_speed,output_b"):
    """Power is 100, 110, 120 and so on. The last column is half of it."""
    rows = [
        f"2024-03-01T00:{i // 6:02}:{i % 6}0,{100.0 + 10 * i},{5 + i / 20},{50.0 + 5 * i}"
        for i in range(ROWS)
    ]
    return "\n".join([header, *rows, ""])


def write_export(path, **changes):
    path.write_text(export_text(**changes))
    return path


def mean_power(dataset):
    return dataset.export().summary()["mean"]["power"]


@contextmanager
def full_disk():
    """Every write fails when it is pushed to the disk."""

    def refuse(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with mock.patch.object(os, "fsync", refuse):
        yield
