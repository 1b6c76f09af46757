"""The spellings of Snowflake and BigQuery, which `export` writes for and no job runs on."""

import re

from sqlglot import exp

from rating_engine.engines.dialects import types
from rating_engine.engines.dialects.rules import Rules
from rating_engine.engines.dialects.types import type_of

_SNOWFLAKE_TYPES = {"integer": "BIGINT", "text": "VARCHAR", "boolean": "BOOLEAN", "date": "DATE"}


class SnowflakeRules(Rules):
    dialect = "snowflake"
    TEXT = "VARCHAR"

    def on_identifier(self, node: exp.Identifier) -> None:
        """Snowflake keeps a plain name in capitals, and a name in quotes matches only its case."""
        if re.fullmatch(r"[A-Za-z_]\w*", node.name, re.ASCII):
            node.set("this", node.name.upper())
            node.set("quoted", True)

    def on_list_extract(self, node: exp.Anonymous) -> str:
        items, position = node.expressions
        # An item is a VARIANT, and a NULL among the constants comes back as SQL's NULL.
        item_type = _SNOWFLAKE_TYPES.get(type_of(items) or "", "DOUBLE")
        return f"CAST(GET({self.sql(items)}, {self.atom(position)} - 1) AS {item_type})"

    def log10(self, double: str) -> str:
        return f"LOG(10, {double})"

    def on_regexplike(self, node: exp.RegexpLike) -> str:
        """REGEXP_LIKE would match only the whole text."""
        return f"(REGEXP_INSTR({self.sql(node.this)}, {self.sql(node.expression)}) > 0)"

    def on_concatws(self, node: exp.Expr) -> str:
        """CONCAT_WS would be NULL if any part were."""
        separator, *parts = (self.text(value) for value in node.expressions)
        return f"ARRAY_TO_STRING(ARRAY_CONSTRUCT_COMPACT({', '.join(parts)}), {separator})"

    def read_number(self, value: exp.Expr, to: str, pattern: str) -> str:
        return f"TRY_CAST(CAST({self.sql(value)} AS VARCHAR) AS {to})"

    def read_date(self, value: exp.Expr) -> str:
        # With no format, a number would be read as seconds and 01/02/2024 as month first.
        text = f"REPLACE(TRIM(CAST({self.sql(value)} AS VARCHAR)), '/', '-')"
        return f"TRY_TO_DATE(REGEXP_SUBSTR({text}, '^[0-9]{{4}}-[0-9]+-[0-9]+'), 'YYYY-MM-DD')"

    def days(self, start: str, end: str) -> str:
        return f"DATEDIFF(DAY, {start}, {end})"

    def shifted(self, moment: exp.Expr, count: str, unit: str) -> str:
        # ADD_MONTHS would take 28 February to 31 March.
        return f"DATEADD({unit.upper()}, {count}, CAST({self.sql(moment)} AS TIMESTAMP_NTZ))"


class BigQueryRules(Rules):
    dialect = "bigquery"
    DOUBLE = SINGLE = "FLOAT64"
    BIGINT = "INT64"
    WIDE_DECIMAL = "BIGNUMERIC"

    def on_literal(self, node: exp.Literal) -> str | None:
        """0.01 would be a FLOAT64."""
        return f"BIGNUMERIC '{node.name}'" if type_of(node) == "decimal" else None

    def on_cast(self, node: exp.Cast) -> str | None:
        return self._at_scale(node, super().on_cast(node))

    def on_trycast(self, node: exp.TryCast) -> str | None:
        return self._at_scale(node, super().on_trycast(node))

    def _at_scale(self, node: exp.Cast, cast: str | None) -> str | None:
        """A cast takes no precision here, and NUMERIC stops at nine decimals."""
        if type_of(node) != "decimal":
            return cast
        scale = node.to.expressions[1].name if len(node.to.expressions) > 1 else 0
        return f"ROUND(CAST({cast or self.sql(node.this)} AS BIGNUMERIC), {scale})"

    def on_datatype(self, node: exp.DataType) -> None:
        if types.named(node.this.name) == "decimal":
            node.meta["bare"] = True

    def sql(self, node: exp.Expr) -> str:
        return "BIGNUMERIC" if node.meta.get("bare") else super().sql(node)

    def on_list_extract(self, node: exp.Anonymous) -> str:
        items, position = node.expressions
        return f"{self.sql(items)}[SAFE_ORDINAL({self.sql(position)})]"

    def on_exp(self, node: exp.Exp) -> str:
        power = self.double(node.this)  # overflow is an error here
        return f"IF({power} > 709.78, CAST('inf' AS FLOAT64), EXP({power}))"

    def on_least(self, node: exp.Least | exp.Greatest) -> str:
        """One NULL would make the answer NULL, so each value falls back on the others."""
        values = [self.sql(value) for value in types.values(node)] or ["NULL"]
        filled = (", ".join(values[i:] + values[:i]) for i in range(len(values)))
        return f"{node.sql_name()}({', '.join(f'COALESCE({each})' for each in filled)})"

    on_greatest = on_least

    def on_isnan(self, node: exp.IsNan) -> str:
        return f"IS_NAN({self.double(node.this)})"

    def on_concatws(self, node: exp.Expr) -> str:
        separator, *parts = (self.text(value) for value in node.expressions)
        return f"ARRAY_TO_STRING([{', '.join(parts)}], {separator})"

    def on_splitpart(self, node: exp.SplitPart) -> str:
        text, delimiter = self.sql(node.this), self.sql(node.args["delimiter"])
        part = f"SPLIT({text}, {delimiter})[SAFE_ORDINAL({self.sql(node.args['part_index'])})]"
        return f"COALESCE({part}, LEFT({text}, 0))"

    def read_number(self, value: exp.Expr, to: str, pattern: str) -> str:
        return "SAFE_" + super().read_number(value, to, pattern)

    def days(self, start: str, end: str) -> str:
        return f"DATE_DIFF({end}, {start}, DAY)"

    def shifted(self, moment: exp.Expr, count: str, unit: str) -> str:
        start = f"CAST({self.sql(moment)} AS DATETIME)"
        return f"DATETIME_ADD({start}, INTERVAL {count} {unit.upper()})"
