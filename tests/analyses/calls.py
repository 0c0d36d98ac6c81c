"""Call any analysis quickly, with those of some options that it has."""

import inspect

from capaxis._cli.analyses import COMMANDS

NAMES = [command.name.replace("-", "_") for command in COMMANDS if command.name != "diff"]


def run(warehouse, name, models, **options):
    """``models`` are two, of which only `compare` takes the second."""
    method = getattr(warehouse, name)
    options |= {"models": models[:1], "base": models[0], "draws": 20, "resamples": 99}
    known = {k: v for k, v in options.items() if k in inspect.signature(method).parameters}
    return method(*(models if name == "compare" else ()), **known)
