"""The reference pages' examples run, and the pages name all that there is."""

import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import capaxis
from capaxis._api.questions import question_names

ROOT = Path(__file__).parents[2]
# These would change the shared warehouse, or take long. Other tests run them.
ONLY_PARSED = ("load", "build", "report")


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


EXAMPLES = "".join(blocks(page("commands.md") + page("report.md"), "sh")).splitlines()


@pytest.mark.usefixtures("factor_file")
@pytest.mark.parametrize("line", EXAMPLES)
def test_a_command_runs(line, on_market, commands):
    _, name, *arguments = shlex.split(line)
    if name in ONLY_PARSED:
        commands[name].make_context(name, arguments)
    else:
        outcome = on_market(name, *arguments)
        assert outcome.code == 0, outcome.err
        assert len(outcome.out.splitlines()) > 3


@pytest.mark.usefixtures("factor_file")
def test_the_python_page_runs_from_top_to_bottom(synthetic_warehouse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "\n".join(blocks(page("python.md"), "python"))
    exec(source.replace('"warehouse"', repr(str(synthetic_warehouse))), {})
    pyplot.close("all")
    assert "\nmine & " in (tmp_path / "diagnose.tex").read_text(encoding="utf-8")


def test_the_page_names_every_command_and_option_and_no_other(commands):
    text = page("commands.md")
    options = {name for own in commands.values() for option in own.params for name in option.opts}
    options = {name for name in options if name.startswith("--")} | {"--help", "--version"}
    assert set(re.findall(r"(?<!-)--[a-z][a-z-]*", text)) == options
    rows = {name.strip() for name in re.findall(r"^\| `([a-z][a-z_ -]*)", text, re.MULTILINE)}
    assert rows == {*commands, *question_names()}


def test_the_page_names_every_environment_variable():
    sources = [ROOT / "profiles.yml", *(ROOT / "python").rglob("*.py")]
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    variables = set(re.findall(r"\bCAPAXIS_[A-Z_]+", text))
    assert variables <= set(re.findall(r"CAPAXIS_\w+", page("commands.md")))


def test_the_python_page_names_every_method_and_error():
    methods = {name for name in dir(capaxis.Warehouse) if not name.startswith("_")}
    named = set(re.findall(r"`(?:wh\.)?(\w+)", page("python.md")))
    assert methods | set(capaxis.errors.__all__) <= named
