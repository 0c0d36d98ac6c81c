"""`--map` and `--where`: scalar SQL over a file's own columns, and nothing else.

A CSV's columns are all text, so each is read as whatever its place in the expression calls for:
a number in `pct / 100`, a date in `day >= '2020-01-01'`, text in `upper(symbol)`.
"""

import logging
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Literal

import duckdb
import sqlglot
from sqlglot import exp

from capaxis._ingest.base.account import quoted
from capaxis._ingest.base.limits import MAX_EXPRESSION_CHARACTERS, MAX_EXPRESSION_DEPTH
from capaxis._ingest.read.cells.numbers import marks_that_fit
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis.errors import InputError

Kind = Literal["number", "date", "text", "boolean"]

_ARITHMETIC = (
    *(exp.Add, exp.Sub, exp.Mul, exp.Div, exp.IntDiv, exp.Mod, exp.Neg, exp.Pow, exp.Abs, exp.Sign),
    *(exp.Exp, exp.Ln, exp.Log, exp.Sqrt, exp.Round, exp.Floor, exp.Ceil, exp.IsNan, exp.IsInf),
)
_LOGIC = (exp.And, exp.Or, exp.Not)
_COMPARISONS = (
    *(exp.EQ, exp.NEQ, exp.GT, exp.GTE, exp.LT, exp.LTE, exp.NullSafeEQ, exp.NullSafeNEQ),
    *(exp.In, exp.Between, exp.Is, exp.Nullif),
)
_CHOICES = (exp.Paren, exp.Case, exp.If, exp.Coalesce, exp.Greatest, exp.Least)
_ON_TEXT = (
    *(exp.DPipe, exp.Concat, exp.ConcatWs, exp.Upper, exp.Lower, exp.Trim, exp.Length, exp.Left),
    *(exp.Right, exp.Substring, exp.Replace, exp.SplitPart, exp.StrPosition, exp.Like, exp.ILike),
    *(exp.Contains, exp.StartsWith, exp.EndsWith, exp.RegexpLike, exp.RegexpFullMatch),
    *(exp.RegexpExtract, exp.RegexpReplace, exp.StrToTime),
)
_ON_DATES = (
    *(exp.Year, exp.Month, exp.Day, exp.Quarter, exp.DayOfWeek, exp.DayOfWeekIso, exp.Extract),
    *(exp.LastDay, exp.DateTrunc, exp.TimestampTrunc, exp.TimeToStr),
)
_ALLOWED = (
    *(*_ARITHMETIC, *_LOGIC, *_COMPARISONS, *_CHOICES, *_ON_TEXT, *_ON_DATES),
    *(exp.Column, exp.Identifier, exp.Literal, exp.Boolean, exp.Null, exp.Var, exp.Interval),
    *(exp.Cast, exp.DataType, exp.DataTypeParam, exp.DateFromParts),
)


@lru_cache(maxsize=256)  # each of a folder's files asks
def column_names(sql: str, option: str) -> tuple[str, ...]:
    """The columns that an expression names."""
    return tuple(column.name for column in _parse(sql, option).find_all(exp.Column))


def compile_expression(cells: CellReader, sql: str, option: str, kind: Kind) -> FileColumn:
    """The column that ``sql`` computes. ``kind`` is what its user will take it for."""
    tree = _parse(sql, option)
    if isinstance(tree, exp.Column):
        return _resolve(cells, tree, option)
    for call in list(tree.find_all(exp.DateFromParts)):
        for part in list(call.iter_expressions()):
            _cast_to_whole(part)
    readings = [
        (node, _read_as(cells, _resolve(cells, node, option), _kind_of(cells, node, option, kind)))
        for node in tree.find_all(exp.Column)
    ]
    for node, reading in readings:
        node.replace(exp.Var(this=f"({reading})"))
    try:
        return cells.derive(sql, tree.sql("duckdb", comments=False))
    except duckdb.Error as error:
        raise InputError(
            f"{option}: {quoted(sql)} does not work on {cells.header.file_name} "
            f"({str(error).splitlines()[0][:200]}). Fix the expression."
        ) from error


def _parse(sql: str, option: str) -> exp.Expression:
    if len(sql) > MAX_EXPRESSION_CHARACTERS:
        raise InputError(
            f"{option} has over {MAX_EXPRESSION_CHARACTERS:,} characters, which is the limit. "
            "Compute the column beforehand."
        )
    too_deep = InputError(
        f"{option} is nested over {MAX_EXPRESSION_DEPTH} deep, which is the limit. Simplify it."
    )
    nesting = accumulate((char == "(") - (char == ")") for char in sql)
    if max(nesting, default=0) > MAX_EXPRESSION_DEPTH:  # before the parser recurses
        raise too_deep
    logging.getLogger("sqlglot").setLevel(logging.ERROR)
    try:
        (tree,) = sqlglot.parse(sql, read="duckdb")
    except RecursionError:
        raise too_deep from None
    except Exception as error:  # besides its own errors, the parser leaks others on odd input
        raise InputError(
            f"{option}: {quoted(sql)} is not one SQL expression. Write a column's name in double "
            "quotes if it holds spaces or signs, as in '\"Market Cap\" * 1000'."
        ) from error
    if not isinstance(tree, exp.Expression):
        raise InputError(f"{option} is empty. Give a column's name, or SQL over the columns.")
    for node in tree.walk():
        if node.depth > MAX_EXPRESSION_DEPTH:
            raise too_deep
        if not isinstance(node, _ALLOWED) or (isinstance(node, exp.Column) and node.table):
            raise InputError(
                f"{option} may not use {quoted(node.sql('duckdb'))}. It takes the row's own "
                "columns, with arithmetic, comparisons, case, casts, and common text and date "
                "functions."
            )
    return tree


def _resolve(cells: CellReader, node: exp.Column, option: str) -> FileColumn:
    column = cells.find(node.name)
    if column is None:
        raise InputError(
            f"{option} names {quoted(node.name)}, which {cells.header.file_name} lacks. "
            f"{cells.header.describe()} Text goes in single quotes."
        )
    return column


def _read_as(cells: CellReader, column: FileColumn, kind: Kind) -> str:
    if kind == "date" or (kind == "number" and column.is_temporal):
        return cells.date(column)
    if kind == "number":
        number = cells.number(column)
        return f"if(isfinite({number}), {number}, null)"
    return cells.boolean(column) if kind == "boolean" else cells.text(column)


def _kind_of(cells: CellReader, node: exp.Expr, option: str, whole: Kind) -> Kind:
    """What the expression around ``node`` takes it for."""
    parent = node.parent
    if parent is None:
        return whole
    if isinstance(parent, exp.Case) and node.arg_key == "this":
        return _common_kind(cells, [branch.this for branch in parent.args["ifs"]], option)
    if isinstance(parent, _LOGIC) or (isinstance(parent, exp.If) and node.arg_key == "this"):
        return "boolean"
    if isinstance(parent, _CHOICES):
        return _kind_of(cells, parent, option, whole)
    if isinstance(parent, _COMPARISONS):
        return _common_kind(cells, list(parent.iter_expressions()), option)
    if isinstance(parent, exp.Cast):
        return "text" if isinstance(parent, exp.TryCast) else _kind_of_type(parent.to)
    if isinstance(parent, exp.Add | exp.Sub) and node.arg_key == "this":
        is_shift = isinstance(parent.expression, exp.Interval)
        return "date" if is_shift or (parent.parent is None and whole == "date") else "number"
    if isinstance(parent, exp.Interval) or (
        isinstance(parent, _ON_TEXT) and node.arg_key in ("start", "length")
    ):
        _cast_to_whole(node)
        return "number"
    if isinstance(parent, _ON_DATES):
        return "date"
    return "text" if isinstance(parent, _ON_TEXT) else "number"


def _cast_to_whole(node: exp.Expr) -> None:
    """Numbers are read as doubles, which some functions do not take."""
    node.replace(cast := exp.Cast(to=exp.DataType.build("int")))
    cast.set("this", node)


def _common_kind(cells: CellReader, operands: Sequence[exp.Expr], option: str) -> Kind:
    """The kind in which to compare operands: that of one which is no column, else by content."""
    columns = []
    for operand in (operand.unnest() for operand in operands):
        if isinstance(operand, exp.Column):
            columns.append(_resolve(cells, operand, option))
        elif isinstance(operand, _CHOICES):
            columns += [_resolve(cells, c, option) for c in operand.find_all(exp.Column)]
        elif not isinstance(operand, exp.Null):
            return _kind_of_result(operand)
    if any(column.is_temporal for column in columns):
        return "date"
    texts = [text for column in columns for text in cells.sample(column)]
    return "number" if texts and all(map(marks_that_fit, texts)) else "text"


def _kind_of_result(node: exp.Expr) -> Kind:
    if isinstance(node, exp.Cast):
        return _kind_of_type(node.to)
    if node.is_string:
        return "date" if re.fullmatch(r"\d{4}-\d\d-\d\d", node.name) else "text"
    if isinstance(node, exp.Boolean):
        return "boolean"
    if isinstance(node, exp.LastDay | exp.DateFromParts | exp.StrToTime) or node.find(exp.Interval):
        return "date"
    return "text" if isinstance(node, _ON_TEXT) else "number"


def _kind_of_type(data_type: exp.DataType) -> Kind:
    if data_type.is_type(*exp.DataType.NUMERIC_TYPES):
        return "number"
    if data_type.is_type(*exp.DataType.TEMPORAL_TYPES):
        return "date"
    return "boolean" if data_type.is_type("boolean") else "text"
