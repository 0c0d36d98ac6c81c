"""The manual's examples run, it names every command, and it names nothing that does not exist."""

import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import capaxis

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def command_lines(text):
    """The arguments of each capaxis command in a page's shell blocks."""
    lines = "".join(blocks(text, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("capaxis ")]


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


# The other examples would change the shared warehouse, or take long. Other tests run them.
EXAMPLES = [
    *command_lines(page("commands.md")),
    *(words for words in command_lines(page("warehouse.md")) if words[0] == "query"),
    *(w for w in command_lines(page("signals.md")) if {"signals.csv", "--factors"} & {*w}),
]


@pytest.fixture
def signal_file(synthetic_warehouse, tmp_path):
    """With the header that the manual shows."""
    rows = capaxis.open(synthetic_warehouse).sql(
        "select stock_id, strftime(month, '%Y%m'), sin(stock_id) from stock_months"
    )
    header = blocks(page("signals.md"), "text")[0].split()[0].split(",")
    rows.to_csv(tmp_path / "signals.csv", header=header, index=False)


@pytest.mark.usefixtures("factor_file", "signal_file")
@pytest.mark.parametrize("words", EXAMPLES, ids=" ".join)
def test_a_command_runs(words, on_market):
    outcome = on_market(*words)
    assert outcome.code == 0, outcome.err
    assert len(outcome.out.splitlines()) > 3


def test_every_command_in_the_manual_is_accepted(commands):
    examples = command_lines("".join(path.read_text(encoding="utf-8") for path in PAGES))
    assert len(examples) > 50
    for words in examples:
        length = 2 if words[0] == "fetch" else 1
        name = " ".join(words[:length])
        commands[name].make_context(name, words[length:])


def test_the_python_page_runs_from_top_to_bottom(synthetic_warehouse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "\n".join(blocks(page("python.md"), "python"))
    exec(source.replace('"warehouse"', repr(str(synthetic_warehouse))), {})
    pyplot.close("all")
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")


def test_the_page_names_every_command(commands):
    assert set(commands) <= set(re.findall(r"`([a-z][a-z -]*)`", page("commands.md")))


@pytest.mark.parametrize("path", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda path: path.name)
def test_every_option_that_a_page_names_exists(path, commands):
    ours = {name for own in commands.values() for option in own.params for name in option.opts}
    of_other_programs = {"--help", "--constraint", "--size"}
    assert options_in(path.read_text(encoding="utf-8")) <= ours | of_other_programs


def test_the_page_names_every_environment_variable():
    sources = [ROOT / "profiles.yml", *(ROOT / "python").rglob("*.py")]
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    variables = set(re.findall(r"\bCAPAXIS_[A-Z_]+", text))
    assert variables <= set(re.findall(r"CAPAXIS_\w+", page("commands.md")))


def test_the_pages_name_every_error():
    both = page("python.md") + page("commands.md")
    assert set(capaxis.errors.__all__) <= set(re.findall(r"`(\w+Error)`", both))
