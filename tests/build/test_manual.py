"""The SQL in the manual runs, and its links lead somewhere."""

import re

import pytest

import capaxis
from capaxis._build import dbt_project_dir

ROOT = dbt_project_dir()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUERIES = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/tables.md").read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("query", QUERIES, ids=range(len(QUERIES)))
def test_query_returns_rows(query, synthetic_warehouse):
    assert len(capaxis.open(synthetic_warehouse).sql(query)) >= 9


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_exist(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
