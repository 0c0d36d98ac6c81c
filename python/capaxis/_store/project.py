"""The dbt project: where it is, and the vars that it declares."""

from pathlib import Path
from typing import Any

import yaml


def dbt_project_dir() -> Path:
    """The copy inside an installed wheel, or else the checkout's root."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_dbt"
    return packaged if (packaged / "dbt_project.yml").exists() else package.parents[1]


def project_vars() -> dict[str, Any]:
    """Every var of dbt_project.yml, with its default."""
    text = (dbt_project_dir() / "dbt_project.yml").read_text("utf-8")
    return dict(yaml.safe_load(text)["vars"])
