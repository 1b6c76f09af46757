"""The type that DuckDB gives an expression, as far as its text shows.

A bare column has no known type. A comment such as `"Begin" /* date */` supplies one.
"""

import re
from typing import Literal, cast, get_args

from sqlglot import exp

Type = Literal["integer", "decimal", "single", "double", "text", "date", "timestamp", "boolean"]

# From the narrowest: values of two of these types meet in the later one.
_WIDENING: tuple[Type, ...] = ("integer", "decimal", "single", "double", "date", "timestamp")
_NAMES: dict[Type, str] = {
    "integer": r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER|128)?",
    "decimal": r"DECIMAL.*",
    "single": r"FLOAT|REAL",
    "double": r"DOUBLE",
    "text": r"VARCHAR|TEXT|CHAR",
    "date": r"DATE",
    "timestamp": r"TIMESTAMP.*|DATETIME",
    "boolean": r"BOOLEAN",
}
DATE_PARTS = (exp.Year, exp.Quarter, exp.Month, exp.Day, exp.DayOfWeek, exp.DayOfYear)
_FIXED: dict[Type, tuple[type[exp.Expr], ...]] = {
    "integer": (
        *DATE_PARTS,
        *(exp.Count, exp.CountIf, exp.DateDiff, exp.Extract, exp.Length, exp.RowNumber),
        *(exp.Sign, exp.StrPosition),
    ),
    "double": (exp.Avg, exp.Exp, exp.Ln, exp.Log, exp.Pow, exp.Sqrt),
    "text": (
        *(exp.Concat, exp.ConcatWs, exp.DPipe, exp.Left, exp.Lower, exp.MD5, exp.Pad, exp.Replace),
        *(exp.Right, exp.SplitPart, exp.Substring, exp.TimeToStr, exp.Trim, exp.Upper),
    ),
    "date": (exp.DateFromParts, exp.LastDay),
    "timestamp": (exp.DateAdd, exp.DateTrunc, exp.StrToTime, exp.TimestampTrunc),
    "boolean": (
        *(exp.Boolean, exp.Connector, exp.Contains, exp.EndsWith, exp.IsNan, exp.Not),
        *(exp.Predicate, exp.RegexpLike, exp.StartsWith),
    ),
}
_AS_ITS_ARGUMENT = (
    *(exp.Abs, exp.Filter, exp.Max, exp.Min, exp.Neg, exp.Nullif, exp.Paren, exp.Round),
    *(exp.Sum, exp.Trunc, exp.Window),
)


def named(sql_type: str) -> Type | None:
    """The type that one of DuckDB's names stands for."""
    return next((t for t, names in _NAMES.items() if re.fullmatch(names, sql_type.upper())), None)


def type_of(node: exp.Expr) -> Type | None:
    return cast("Type | None", node.meta.get("duckdb_type"))


def typed(node: exp.Expr, found: Type | None) -> exp.Expr:
    node.meta["duckdb_type"] = found
    return node


def annotate(tree: exp.Expr) -> None:
    """Give every node its type, and take the comments that supply types out of the tree."""
    for node in reversed(list(tree.walk())):
        typed(node, _infer(node))


def values(node: exp.Expr) -> list[exp.Expr]:
    """The operands that DuckDB brings to one type before it compares or combines them."""
    if isinstance(node, exp.Case):
        found = [branch.args["true"] for branch in node.args["ifs"]] + [node.args.get("default")]
    elif isinstance(node, exp.If):
        found = [node.args["true"], node.args.get("false")]
    else:
        found = list(node.iter_expressions())
    return [value for value in found if value is not None and not isinstance(value, exp.Null)]


def _infer(node: exp.Expr) -> Type | None:
    if isinstance(node, exp.Column):
        hint = node.comments[0].strip() if node.comments else None
        if hint in get_args(Type):
            node.pop_comments()
            return cast(Type, hint)
        return None
    if isinstance(node, exp.Literal):
        if node.is_string:
            return "text"
        return "double" if "e" in node.name.lower() else "integer" if node.is_int else "decimal"
    if isinstance(node, exp.Cast):
        return named(node.to.this.name)
    if isinstance(node, _AS_ITS_ARGUMENT):
        return type_of(node.this)
    if isinstance(node, exp.Floor | exp.Ceil):
        return "double" if type_of(node.this) == "integer" else type_of(node.this)
    if isinstance(node, exp.Div):
        return "single" if _common(values(node)) == "single" else "double"
    if isinstance(node, exp.Add | exp.Sub):
        operands = [node.this.unnest(), node.expression.unnest()]
        if any(isinstance(operand, exp.Interval) for operand in operands):
            return "timestamp"
        if {type_of(operand) for operand in operands} <= {"date", "timestamp"}:
            return "integer" if _common(operands) == "date" else None
    if isinstance(node, exp.Add | exp.Sub | exp.Mul | exp.Mod | exp.IntDiv):
        return _common(values(node))
    if isinstance(node, exp.Case | exp.If | exp.Coalesce | exp.Greatest | exp.Least | exp.Array):
        return _common(values(node))
    if isinstance(node, exp.Anonymous):
        name = node.name.lower()
        if name == "list_extract":
            return type_of(node.expressions[0])
        return "integer" if name in ("date_part", "date_sub", "datepart", "enum_code") else None
    return next((found for found, nodes in _FIXED.items() if isinstance(node, nodes)), None)


def _common(operands: list[exp.Expr]) -> Type | None:
    found = {type_of(operand) for operand in operands}
    if len(found) == 1:
        return found.pop()
    if None in found:
        return "double" if "double" in found else None
    return next((wide for wide in reversed(_WIDENING) if wide in found), None)
