"""Run dbt on a draft of the database, and publish it whole or not at all."""

from capaxis._build.build import TARGETS, BuildSummary, build
from capaxis._build.snapshot import snapshot
from capaxis._store.project import dbt_project_dir

__all__ = ["TARGETS", "BuildSummary", "build", "dbt_project_dir", "snapshot"]
