"""Every analysis's LaTeX can go into a paper unedited."""

import inspect
import re

import pytest

from analyses.by_hand import DRAWS
from capaxis._cli import cli
from capaxis._cli.analyses import COMMANDS
from capaxis._render import Table
from capaxis._render.figures import draw, save
from capaxis._render.latex import latex_figure
from capaxis._render.result import charts_of, exhibits_of

NAMES = [command.name.replace("-", "_") for command in COMMANDS if command.name != "diff"]
COMMAND = "|".join(cli.commands)
OURS = rf"capaxis|\\texttt|(?i:the paper)|(?:not in|beyond) Shin|\b(?i:run|see) (?:{COMMAND})\b"


def run(warehouse, name, **options):
    method = getattr(warehouse, name)
    options |= {"a": "CAPM", "b": "FF3", "models": "FF3", "draws": DRAWS, "resamples": 99}
    return method(**{k: v for k, v in options.items() if k in inspect.signature(method).parameters})


def all_latex(result, **options):
    tables = [shown.name for shown in exhibits_of(result) if isinstance(shown, Table)]
    source = result.to_latex(table=tables, **options)
    return re.sub("(?m)^%.*", "", source)


@pytest.mark.parametrize("name", NAMES)
def test_it_speaks_to_the_papers_reader_in_the_authors_names(warehouse, name):
    result = run(warehouse, name, start=2005)
    figures = [latex_figure(chart, "figure.pdf", True) for chart in charts_of(result)]
    assert re.findall(f".{{0,40}}(?:{OURS})", "".join([all_latex(result), *figures])) == []
    assert not re.search(r"\bFF3\b", all_latex(result, labels={"FF3": "Three factors"}))


def test_a_second_run_gives_the_same_bytes(warehouse, tmp_path):
    first, second = (run(warehouse, "diagnose") for _ in range(2))
    assert first.to_latex(digits=8) == second.to_latex(digits=8)
    save(draw(charts_of(first)[0], True), tmp_path / "figure.pdf")
    assert b"CreationDate" not in (tmp_path / "figure.pdf").read_bytes()
