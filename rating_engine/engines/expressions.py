"""Parses users' SQL, and gives it one meaning on every engine."""

from collections.abc import Callable

import sqlglot
from sqlglot import exp

from rating_engine import limits
from rating_engine.engines.sql import Sql, fragment

# A version must price a policy the same on every day and in every book.
_UNREPEATABLE = (
    exp.CurrentDate,
    exp.CurrentTime,
    exp.CurrentTimestamp,
    exp.Localtime,
    exp.Localtimestamp,
    exp.Rand,
    exp.Uuid,
)
_UNREPEATABLE_NAMES = {
    "gen_random_uuid",
    "get_current_timestamp",
    "getenv",
    "getvariable",
    "nextval",
    "now",
    "today",
    "transaction_timestamp",
}
_BEYOND_THE_ROW = (exp.Query, exp.AggFunc, exp.Window, exp.Star, exp.Columns, exp.Unnest)


class BadSql(ValueError):
    """Its message completes a sentence that starts with the spec's key."""


def _parse(text: str) -> exp.Expr:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise BadSql(f"is longer than {limits.EXPRESSION_CHARACTERS:,} characters. Shorten it.")
    try:
        statements = [found for found in sqlglot.parse(text, dialect="duckdb") if found]
    except sqlglot.errors.SqlglotError as error:
        details = getattr(error, "errors", None)
        near = f' near "{details[0]["highlight"]}"' if details else ""
        raise BadSql(f"is not valid SQL{near}. Check its brackets and quotes.") from None
    except RecursionError:
        raise BadSql("is nested too deeply. Simplify it.") from None
    if len(statements) != 1:
        raise BadSql("must be one piece of SQL. Remove the semicolon and what follows it.")
    return statements[0]


def parse_query(text: str) -> Sql:
    tree = _parse(text)
    if not isinstance(tree, exp.Query) or tree.find(exp.DML, exp.DDL, exp.Into):
        raise BadSql("must be one SELECT that changes nothing. Rewrite it as a query.")
    return Sql(tree.sql("duckdb", comments=False))


def parse_table(text: str) -> Sql:
    """A table's name, with its schema if it has one."""
    if '"' not in text:
        return Sql(".".join(exp.to_identifier(p, quoted=True).sql() for p in text.split(".")))
    try:
        return Sql(exp.to_table(text, dialect="duckdb").sql("duckdb", identify=True))
    except sqlglot.errors.SqlglotError:
        raise BadSql("is not a table's name. Write it as name or schema.name.") from None


def parse_expression(text: str) -> exp.Expr:
    tree = _parse(text)
    if tree.find(*_BEYOND_THE_ROW, exp.Explode):
        raise BadSql("reads more than its own row. Compute it in the source's `query` instead.")
    if not isinstance(tree, exp.Condition | exp.Interval) or tree.find(exp.Placeholder):
        raise BadSql("is neither a column nor a SQL expression. Check its spelling.")
    named = {function.name.lower() for function in tree.find_all(exp.Anonymous)}
    if tree.find(*_UNREPEATABLE) or named & _UNREPEATABLE_NAMES:
        raise BadSql("gives another value on each run. Use a column or a fixed value instead.")
    return tree


def column_names(text: str) -> list[str]:
    """The columns that an expression reads. Text that is not SQL is taken as one column's name."""
    try:
        columns = parse_expression(text).find_all(exp.Column)
    except BadSql:
        return [text]
    return [".".join(part.name for part in column.parts) for column in columns]


def compile_expression(
    text: str, column: Callable[[str], Sql], date: Callable[[Sql], Sql] = Sql
) -> Sql:
    """An expression in brackets, with each column replaced by what `column` returns for it.

    `date` converts each argument of our own function `age_at`.
    """
    tree = exp.Paren(this=parse_expression(text))
    for node in reversed(list(tree.walk())):  # children before their parents
        node.pop_comments()  # the user's go, and those that `column` writes stay
        if isinstance(node, exp.Column):
            name = ".".join(part.name for part in node.parts)
            node.replace(sqlglot.parse_one(column(name), dialect="duckdb"))
        elif isinstance(node, exp.Anonymous) and node.name.lower() == "age_at":
            if len(node.expressions) != 2:
                raise BadSql("needs two dates in age_at. Write age_at(date_of_birth, start_date).")
            dates = [date(Sql(argument.sql("duckdb"))) for argument in node.expressions]
            node.replace(sqlglot.parse_one(fragment("earning.age_at", *dates), dialect="duckdb"))
        elif isinstance(node, exp.Ln):
            node.set("this", _only_if(node.this, exp.GT))
        elif isinstance(node, exp.Log):
            argument = "expression" if node.expression else "this"
            node.set(argument, _only_if(node.args[argument], exp.GT))
        elif isinstance(node, exp.Sqrt):
            node.set("this", _only_if(node.this, exp.GTE))
        elif isinstance(node, exp.Div | exp.IntDiv | exp.Mod):
            node.set("expression", exp.Nullif(this=node.expression, expression=_zero()))
    return Sql(tree.sql("duckdb"))


def _zero() -> exp.Expr:
    return exp.Literal.number(0)


def _only_if(value: exp.Expr, comparison: type[exp.GT | exp.GTE]) -> exp.Expr:
    """NULL outside a function's domain, where one engine would fail and another give infinity."""
    in_domain = comparison(this=exp.Paren(this=value.copy()), expression=_zero())
    return exp.Case(ifs=[exp.If(this=in_domain, true=value.copy())])
