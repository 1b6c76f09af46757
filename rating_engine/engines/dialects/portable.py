"""Which of users' expressions keep their meaning on the other engines.

An engine may well run a function of the same name and give another answer, so only what has been
compared with DuckDB is let through. docs/engines.md lists it.
"""

import re

import sqlglot
from sqlglot import exp

from rating_engine.engines.dialects import types
from rating_engine.engines.dialects.dates import INTERVAL_UNITS, PARTS, unit_of
from rating_engine.engines.dialects.types import type_of

_ALWAYS = (
    *(exp.Column, exp.Identifier, exp.Literal, exp.Null, exp.Boolean, exp.Paren, exp.Var),
    *(exp.DataType, exp.DataTypeParam, exp.Case, exp.If, exp.Coalesce, exp.Nullif),
    *(exp.And, exp.Or, exp.Not, exp.Is, exp.In, exp.Between, exp.Greatest, exp.Least),
    *(exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE, exp.NullSafeEQ, exp.NullSafeNEQ),
    *(exp.Neg, exp.Add, exp.Mul, exp.Div, exp.IntDiv, exp.Pow, exp.Abs, exp.Sign, exp.IsNan),
    *(exp.Floor, exp.Ceil, exp.Exp, exp.Ln, exp.Log, exp.Sqrt),
    *(exp.Concat, exp.ConcatWs, exp.DPipe, exp.Lower, exp.Upper, exp.Length, exp.Replace),
    *(exp.Trim, exp.Like, exp.ILike, exp.Contains, exp.StartsWith, exp.EndsWith, exp.MD5),
    *(exp.StrPosition, exp.DateFromParts, exp.LastDay, exp.DateAdd),
)
_COUNTS: dict[type[exp.Expr], tuple[str, ...]] = {
    exp.Left: ("expression",),
    exp.Right: ("expression",),
    exp.Pad: ("expression",),
    exp.Substring: ("start", "length"),
    exp.SplitPart: ("part_index",),
}
_MOST_DIGITS = 11  # 5 ** 11 is the last power that fits in half a double
_SPANS = ("year", "month", "day")
# Flags, word boundaries, named classes and set operations, which the engines read differently.
_BEYOND_COMMON_PATTERNS = re.compile(r"\\[^\Wdsw]|\(\?|\[:|\[[^\]]*\[|&&")


def obstacle(sql: str) -> str | None:
    """The first part of an expression that only DuckDB runs as DuckDB does."""
    tree = sqlglot.parse_one(sql, dialect="duckdb")
    types.annotate(tree)
    for node in tree.walk():
        if not _is_portable(node):
            return node.sql("duckdb", normalize_functions="lower")
    return None


def _is_portable(node: exp.Expr) -> bool:
    if isinstance(node, _ALWAYS):
        return True
    if counts := _COUNTS.get(type(node)):
        given = [node.args[key] for key in counts if node.args.get(key)]
        return all(isinstance(n, exp.Literal) and n.is_int and int(n.name) > 0 for n in given)
    match node:
        case exp.Cast():
            is_moment = type_of(node) == "timestamp"
            plain = node.to.this.name in ("TIMESTAMP", "TIMESTAMPNTZ") and type(node) is exp.Cast
            return plain if is_moment else type_of(node) is not None
        case exp.Sub():  # between timestamps it makes an interval
            return "timestamp" not in map(type_of, types.values(node)) or bool(type_of(node))
        case exp.Mod():
            return type_of(node) not in ("double", "single") or _is_whole(node.expression)
        case exp.Round():
            digits = node.args.get("decimals")
            return not digits or (digits.is_int and abs(int(digits.to_py())) <= _MOST_DIGITS)
        case exp.Trunc():
            return not node.args.get("decimals")
        case exp.RegexpLike():
            plain = node.expression.is_string and not node.args.get("flag")
            return plain and not _BEYOND_COMMON_PATTERNS.search(
                node.expression.name.replace("\\\\", "")
            )
        case exp.StrToTime() | exp.TimeToStr():
            layout = node.args["format"]
            return layout.is_string and bool(re.fullmatch(r"(%[Ymd]|[-/. ])+", layout.name))
        case exp.Interval():
            counted = not node.this.is_string or re.fullmatch(r"-?\d+", node.this.name)
            known = node.unit is not None and unit_of(node.unit) in INTERVAL_UNITS
            return bool(counted) and known and _moves_a_date(node)
        case exp.TimestampTrunc():
            return unit_of(node.args["unit"]) in ("quarter", *_SPANS)
        case exp.DateDiff():
            return unit_of(node.args["unit"]) in _SPANS
        case exp.Extract():
            return unit_of(node.this) in PARTS
        case exp.Anonymous() if node.expressions and node.expressions[0].is_string:
            unit = unit_of(node.expressions[0])
            if node.name.lower() == "date_sub":  # the time of day would count too
                return unit in _SPANS and "timestamp" not in map(type_of, node.expressions)
            return node.name.lower() in ("date_part", "datepart") and unit in PARTS
    return isinstance(node, types.DATE_PARTS)


def _is_whole(divisor: exp.Expr) -> bool:
    return type_of(divisor) == "integer"


def _moves_a_date(interval: exp.Interval) -> bool:
    user = interval.parent
    while isinstance(user, exp.Paren):
        user = user.parent
    if not isinstance(user, exp.Add | exp.Sub | exp.DateAdd):
        return False
    return sum(isinstance(side.unnest(), exp.Interval) for side in user.iter_expressions()) == 1
