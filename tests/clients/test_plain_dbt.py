"""dbt, in a process of its own. CI runs this on Python 3.14, where dbt needs our help."""

import subprocess
import sys

# dbt reads its configuration with classes like this one.
ROUND_TRIP = """
from dataclasses import dataclass, field
from typing import Optional

import dbt.cli.main
from mashumaro import DataClassDictMixin

@dataclass
class Config(DataClassDictMixin):
    schema: Optional[str]
    hooks: list[int] | None = field(default_factory=list, metadata={"alias": "pre-hook"})

print(Config.from_dict({"schema": None}), Config.from_dict({"schema": "a", "pre-hook": ["1"]}))
"""


def test_dbt_starts_and_reads_unions_defaults_and_aliases():
    done = subprocess.run([sys.executable, "-c", ROUND_TRIP], capture_output=True, text=True)
    assert done.stdout == "Config(schema=None, hooks=[]) Config(schema='a', hooks=[1])\n", (
        done.stderr
    )
