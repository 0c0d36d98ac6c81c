"""Run the command line in this process, as a shell would."""

import sys
from dataclasses import dataclass

import pytest

from capaxis._cli import cli, main


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Takes a command's arguments, and runs it in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CAPAXIS_WAREHOUSE", raising=False)
    monkeypatch.delenv("CAPAXIS_DEBUG", raising=False)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["capaxis", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def on_market(run, synthetic_warehouse):
    """The same, on the shared synthetic warehouse."""
    return lambda *arguments: run(*arguments, "--warehouse", synthetic_warehouse)


@pytest.fixture(scope="session")
def commands():
    """Each command under the words that call it, such as "fetch wrds"."""
    found = dict(cli.commands)
    fetch = found.pop("fetch")
    return found | {f"fetch {name}": command for name, command in fetch.commands.items()}


@pytest.fixture
def factor_file(tmp_path):
    """A user's own monthly factor, in percent."""
    months = [f"{year}-{month:02}-01" for year in range(2000, 2007) for month in range(1, 13)]
    rows = (f"{month},{(number * 37 % 41 - 19) / 5}\n" for number, month in enumerate(months))
    path = tmp_path / "quality.csv"
    path.write_text("date,quality\n" + "".join(rows))
    return path
