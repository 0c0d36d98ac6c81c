"""The ready-made questions: the dbt analyses in `analysis/`, whose only Jinja is `ref`."""

import re
from pathlib import Path

from capaxis._store.project import dbt_project_dir


def question_names() -> list[str]:
    return sorted(path.stem for path in _directory().glob("*.sql"))


def question_sql(name: str) -> str:
    source = (_directory() / f"{name}.sql").read_text(encoding="utf-8")
    return re.sub(r"\{\{ ref\('(\w+)'\) \}\}", r"\1", source)


def question_summary(name: str) -> str:
    """The comment that opens the file: the question, and the variables that it reads."""
    comment = question_sql(name).partition("\n\n")[0]
    return " ".join(line.removeprefix("-- ") for line in comment.splitlines())


def _directory() -> Path:
    return dbt_project_dir() / "analysis"
