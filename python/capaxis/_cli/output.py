"""Print results on standard output, and what bears on them on standard error."""

import logging
import sys
from pathlib import Path

from capaxis._render.records import records_of, write_csv, write_json
from capaxis._render.result import Result, chart_of, is_synthetic, text_of, warnings_of
from capaxis._text import SYNTHETIC_NOTICE
from capaxis.errors import InputError

log = logging.getLogger("capaxis")


def print_result(result: Result, output_format: str, *, details: bool = False) -> None:
    if output_format == "table":
        print(text_of(result, details, "--details"))
    elif output_format == "latex":
        print(result.to_latex(), end="")
    else:
        write = write_csv if output_format == "csv" else write_json
        write(*records_of(result.table, is_synthetic(result)), sys.stdout)
    sys.stdout.flush()
    if is_synthetic(result) and output_format != "table":
        log.info(SYNTHETIC_NOTICE)
    warnings, footer = warnings_of(result, details or output_format != "table", "--details")
    if warnings and sys.stdout.isatty():
        log.info("")
    for warning in warnings:
        log.warning(warning)
    if footer:
        log.info(footer)


def save_plot(result: Result, path: Path) -> None:
    from capaxis._render.figures import draw, save

    if path.suffix.lower() not in (".pdf", ".png", ".svg"):
        raise InputError(f"--plot cannot write {path}. Name a .pdf, .png or .svg file.")
    try:
        save(draw(chart_of(result, 0), is_synthetic(result)), path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Name another file.") from error
    log.info("Saved the figure as %s.", path)
