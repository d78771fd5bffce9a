"""What a result says, as a heading and a few sentences."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pandas as pd

from windash.studies.writing import csv_files, write_files


@dataclass(frozen=True)
class Finding:
    """`evidence` is a page and a section, and `at` the place to look there.

    A comparison's findings also have a `kind`, and a `topic` that names their evidence.
    """

    heading: str
    text: str
    tone: Literal["bad", "warning", "plain", "good"]
    evidence: tuple[str, str]
    at: dict[str, str] = field(default_factory=dict)
    kind: Literal["change", "steady", "caution"] | None = None
    topic: str = ""
    lost_mwh: float = 0.0  # what it cost within the record

    def __str__(self) -> str:
        return f"{self.heading} {self.text}"


class Findings(list[Finding]):
    """A list of findings that prints as their sentences."""

    def __init__(self, findings: Iterable[Finding] = (), simulated: bool = False) -> None:
        super().__init__(findings)
        self.simulated = simulated

    def table(self) -> pd.DataFrame:
        said = [(finding.heading, finding.text, finding.tone) for finding in self]
        return pd.DataFrame(said, columns=["heading", "text", "tone"])

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write findings.csv into `folder`."""
        write_files(Path(folder), csv_files({"findings": self.table()}, self.simulated))

    def __repr__(self) -> str:
        return "\n".join(map(str, self))

    def _repr_html_(self) -> str:
        return self.table().to_html(index=False)
