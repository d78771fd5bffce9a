"""What a result says, as a heading and a few sentences."""

from dataclasses import dataclass, field
from typing import Literal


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
