"""Help says what each command and method is for, and its examples run."""

import doctest
import inspect
import re
import shlex
import shutil

import matplotlib.pyplot
import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._cli import analyses
from capaxis._store.folder import Folder

ANALYSES = [command.name.replace("-", "_") for command in analyses.COMMANDS]
FUNCTIONS = {
    "open": capaxis.open,
    "capaxis.diagnose": capaxis.diagnose,
    **{
        name: member
        for kind in (capaxis.Warehouse, capaxis.Result)
        for name, member in inspect.getmembers(kind, inspect.isfunction)
        if not name.startswith("_") and name != "sql"
    },
}


@pytest.fixture(scope="module")
def shared_copy(synthetic_warehouse, tmp_path_factory):
    """It has an earlier build, for `diff`."""
    folder = Folder(shutil.copytree(synthetic_warehouse, tmp_path_factory.mktemp("help") / "w"))
    shutil.copy(folder.database, folder.previous_database)
    return folder.root


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_result_and_use(name):
    text = inspect.getdoc(FUNCTIONS[name])
    headings = set(re.findall(r"^(\w+)\n-+$", text, re.MULTILINE))
    parameters = set(inspect.signature(FUNCTIONS[name]).parameters) - {"self"}
    others = re.findall(r"are those of `(\w+)`", text)
    shared = {each for other in others for each in inspect.signature(FUNCTIONS[other]).parameters}
    assert headings >= {"Returns", "Examples", *["Parameters"] * bool(parameters - shared)}
    assert name not in ANALYSES or headings >= {"Notes", "References"}
    listed = re.findall(r"^(\w+(?:, \w+)*)(?: :.*)?\n {4}\S", text.split("\nReturns\n")[0], re.M)
    described = {each for line in listed for each in line.split(", ")}
    assert parameters - (shared - described) == described


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.slow
def test_a_functions_examples_run(name, shared_copy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    is_writer = name in ("load", "build", "settings", "unload", "undo", "redo")
    wh = capaxis.open(shutil.copytree(shared_copy, "warehouse") if is_writer else shared_copy)
    names = {"wh": wh, "capaxis": capaxis, "np": np, "pd": pd, "matplotlib": matplotlib}
    (examples,) = doctest.DocTestFinder().find(FUNCTIONS[name], name, globs=names)
    assert examples.examples
    doctest.DebugRunner().run(examples)
    matplotlib.pyplot.close("all")


def test_each_commands_help_asks_a_question_and_gives_an_example(commands):
    for name, command in commands.items():
        assert "?" in command.help, name
        for line in examples_of(command):
            command.make_context(name, shlex.split(line)[1 + len(name.split()) :])
        assert examples_of(command), name


def examples_of(command):
    lines = f"{command.help}\n{command.epilog or ''}".replace("\\\n", " ")
    return re.findall(r"^\s*(?:Examples?: +)?(capaxis .*)", lines, re.MULTILINE)


@pytest.mark.parametrize("command", analyses.COMMANDS, ids=lambda command: command.name)
def test_an_analysis_runs_its_example(command, shared_copy, run):
    (example,) = examples_of(command)
    outcome = run(*shlex.split(example)[1:], "--warehouse", shared_copy)
    assert outcome.code == 0, outcome.err


def test_details_adds_the_other_tables(on_market):
    arguments = ("diagnose", "--model", "FF3", "--draws", 100)
    brief, whole = on_market(*arguments).out, on_market(*arguments, "--details").out
    assert "--details shows 2 more tables" in brief
    assert "Quantization" in whole and "Quantization" not in brief


def test_a_repeated_option_says_that_only_the_last_counts(on_market):
    repeats = ("--frequency", "daily", "--frequency", "monthly", "--model", "FF3", "--model", "q5")
    outcome = on_market("diagnose", *repeats, "--draws", 100)
    assert (
        "--frequency is given 2 times, but takes one value. Only the last, monthly" in outcome.err
    )
    assert "--model is given" not in outcome.err
