"""The SQL in the manual runs, and its pages can be found. `make docs` checks their own links."""

import re

import pytest

import capaxis
from capaxis._build import dbt_project_dir

ROOT = dbt_project_dir()
PAGE = (ROOT / "docs/warehouse.md").read_text("utf-8")
QUERIES = re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("query", QUERIES, ids=range(len(QUERIES)))
def test_query_returns_rows(query, synthetic_warehouse):
    assert len(capaxis.open(synthetic_warehouse).sql(query)) >= 9


def test_the_readmes_links_lead_to_a_file_and_a_heading():
    links = re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)", (ROOT / "README.md").read_text("utf-8"))
    assert links
    for path, anchor in links:
        assert (ROOT / path).exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / path).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_index_lists_every_page():
    pages = {path.name for path in (ROOT / "docs").iterdir() if path.suffix in (".md", ".ipynb")}
    listed = re.findall(r"\]\(([\w.-]+)\)", (ROOT / "docs/index.md").read_text("utf-8"))
    assert pages - set(listed) == {"index.md"}


def test_the_pages_that_messages_and_comments_name_exist():
    sources = [*(ROOT / "python").rglob("*.py"), *(ROOT / "models").rglob("*.sql")]
    named = re.findall(r"docs/[\w-]+\.md", "".join(path.read_text("utf-8") for path in sources))
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []
