"""The dbt project: where it is, and how it is configured."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml


def dbt_project_dir() -> Path:
    """The copy inside an installed wheel, or else the checkout's root."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_dbt"
    return packaged if (packaged / "dbt_project.yml").exists() else package.parents[1]


def project_config() -> dict[str, Any]:
    """The contents of dbt_project.yml."""
    text = (dbt_project_dir() / "dbt_project.yml").read_text("utf-8")
    return dict(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))


@cache
def plain_macros(file: str) -> Any:
    """The macros of a file under macros/, which must call nothing of dbt's."""
    from jinja2 import Environment

    text = (dbt_project_dir() / "macros" / file).read_text("utf-8")
    return Environment(extensions=["jinja2.ext.do"]).from_string(text).module
