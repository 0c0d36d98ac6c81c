"""The reference pages' examples run, and the pages name all that there is."""

import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import capaxis
from capaxis._api.questions import question_names

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These would change the shared warehouse, or take long. Other tests run them.
NOT_RUN = ("load", "build", "report")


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


OWN_FACTOR = page("own-factors.md").partition("## Keep a factor")[0]
EXAMPLES = [
    words for words in command_lines(page("commands.md") + OWN_FACTOR) if words[0] not in NOT_RUN
]


@pytest.mark.usefixtures("factor_file")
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
    assert (tmp_path / "halves.pdf").read_bytes().startswith(b"%PDF")


def test_the_page_names_every_command_and_option_and_no_other(commands):
    text = page("commands.md")
    options = {name for own in commands.values() for option in own.params for name in option.opts}
    options = {name for name in options if name.startswith("--")} | {"--help", "--version"}
    assert options_in(text) == options
    rows = {name.strip() for name in re.findall(r"^\| \[?`([a-z][a-z_ -]*)", text, re.MULTILINE)}
    assert rows == {*commands, *question_names()}


def test_each_commands_row_names_the_options_that_no_shared_table_does(commands):
    text = page("commands.md")
    of_load = text.partition("### Options of `load`")[2].partition("```")[0]
    of_analyses = text.partition("They share the options below")[2].partition("```")[0]
    analyses = text.partition("## Analyses")[2].partition("They share")[0]
    for name, command in commands.items():
        row = re.search(rf"^\| \[?`{name}[` ].*", text, re.MULTILINE)[0]
        shared = of_load if name == "load" else of_analyses if row in analyses else ""
        options = {own for option in command.params for own in option.opts if own.startswith("--")}
        assert options_in(row) <= options <= options_in(row + shared) | {"--warehouse"}, name


def test_the_page_names_every_environment_variable():
    sources = [ROOT / "profiles.yml", *(ROOT / "python").rglob("*.py")]
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    variables = set(re.findall(r"\bCAPAXIS_[A-Z_]+", text))
    assert variables <= set(re.findall(r"CAPAXIS_\w+", page("commands.md")))


def test_the_pages_name_every_method_and_error():
    methods = {name for name in dir(capaxis.Warehouse) if not name.startswith("_")}
    assert methods <= set(re.findall(r"`(?:wh\.)?(\w+)", page("python.md")))
    both = page("python.md") + page("commands.md")
    assert set(capaxis.errors.__all__) <= set(re.findall(r"`(\w+Error)`", both))
