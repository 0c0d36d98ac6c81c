"""What the methods that write take and return."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

AnyPath = str | os.PathLike[str]


@dataclass(frozen=True, repr=False)
class Account:
    """What a method that writes has done, in sentences, and its doubts about the data."""

    lines: Sequence[str]
    warnings: Sequence[str]

    def __repr__(self) -> str:
        return "\n".join([*self.lines, *(f"Warning: {warning}" for warning in self.warnings)])
