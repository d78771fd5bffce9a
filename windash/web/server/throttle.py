"""Slows down the guessing of the password, across all of a server's processes."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_network
from pathlib import Path
from typing import Any

from filelock import FileLock

from windash.store.files import DiskFull, read_json, write_json

FREE_TRIES = 3
LONGEST_WAIT_S = 60
_FORGOTTEN_AFTER_S = 3600
_MAX_CLIENTS = 2000


class Throttle:
    """After a few wrong tries, an address must wait 2 s, then 4 s, and so on up to a minute."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._unsaved: dict[str, Any] | None = None  # on a full disk, each process counts alone

    def admit(self, address: str) -> float:
        """Count a try and return 0, or return the seconds left to wait.

        A try counts before it is judged, so that tries sent together cannot slip through.
        """
        with self._tries() as tries:
            count, last_time = tries.get(_client(address), (0, 0.0))
            if count >= FREE_TRIES:
                wait_s = min(2 ** min(count - FREE_TRIES + 1, 16), LONGEST_WAIT_S)
                if (left_s := last_time + wait_s - time.time()) > 0:
                    return min(left_s, wait_s)
            tries[_client(address)] = (count + 1, time.time())
            return 0

    def forgive(self, address: str) -> None:
        with self._tries() as tries:
            tries.pop(_client(address), None)

    @contextmanager
    def _tries(self) -> Iterator[dict[str, Any]]:
        with FileLock(self._path.with_suffix(".lock")):
            stored = self._unsaved or read_json(self._path).get("tries", {})
            newest = sorted(stored.items(), key=lambda item: item[1][1])[-_MAX_CLIENTS:]
            tries = {k: v for k, v in newest if time.time() - v[1] < _FORGOTTEN_AFTER_S}
            yield tries
            if tries != stored:
                self._unsaved = tries
                with suppress(DiskFull):
                    write_json(self._path, {"version": 1, "tries": tries})
                    self._unsaved = None


def _client(address: str) -> str:
    """One IPv6 customer has a whole /64 to send from."""
    if ":" in address and "." not in address:
        with suppress(ValueError):
            return str(ip_network(f"{address}/64", strict=False))
    return address[:64]
