"""Text as DuckDB writes, recases and matches it."""

from sqlglot import exp

from rating_engine.engines.dialects import types
from rating_engine.engines.dialects.rewriter import FLOATS, Rewriter, surely
from rating_engine.engines.dialects.types import type_of


class TextRules(Rewriter):
    def text(self, value: exp.Expr) -> str:
        """A value as DuckDB writes it."""
        if surely(value, "text") or isinstance(value, exp.Trim):
            return self.atom(value)
        plain = f"CAST({self.sql(value)} AS {self.TEXT})"
        if type_of(value) in FLOATS:
            return f"({plain} || CASE WHEN {self.is_whole(plain)} THEN '.0' ELSE '' END)"
        return plain

    def is_whole(self, text: str) -> str:
        return f"RTRIM({text}, '-0123456789') = ''"

    def _of_texts(self, node: exp.Expr) -> str | None:
        for operand in types.values(node):
            self.put(operand, self.text(operand), "text")
        return None

    on_concat = on_concatws = on_dpipe = _of_texts

    def on_lower(self, node: exp.Lower) -> str:
        # DuckDB maps letter by letter. Full Unicode rules differ for these two.
        return self.recased("LOWER", f"REPLACE(REPLACE({self.sql(node.this)}, 'İ', 'i'), 'Σ', 'σ')")

    def on_upper(self, node: exp.Upper) -> str:
        return self.recased("UPPER", f"REPLACE({self.sql(node.this)}, 'ß', 'ẞ')")

    def recased(self, function: str, text: str) -> str:
        return f"{function}({text})"

    def on_like(self, node: exp.Like) -> str | None:
        if isinstance(node.parent, exp.Escape):
            return None
        return self._like(node, self.atom(node.this), self._pattern(node.expression))

    def on_ilike(self, node: exp.ILike) -> str | None:
        if isinstance(node.parent, exp.Escape):
            return None
        sides = [node.this, exp.Var(this=self._pattern(node.expression))]
        return self._like(node, *(self.on_lower(exp.Lower(this=side.copy())) for side in sides))

    def _like(self, node: exp.Expr, *sides: str) -> str:
        return f"({(' NOT LIKE ' if node.args.get('negate') else ' LIKE ').join(sides)})"

    def _pattern(self, pattern: exp.Expr) -> str:
        """In DuckDB's LIKE a backslash is a character like any other."""
        if self.dialect == "snowflake" or (pattern.is_string and "\\" not in pattern.name):
            return self.atom(pattern)
        backslashes = (self.string("\\" * count) for count in (1, 2))
        return f"REPLACE({self.sql(pattern)}, {', '.join(backslashes)})"

    def on_contains(self, node: exp.Contains) -> str:
        return f"({self.sql(exp.StrPosition(this=node.this, substr=node.expression))} > 0)"

    def on_endswith(self, node: exp.EndsWith) -> str:
        end = self.atom(node.expression)
        return f"(RIGHT({self.sql(node.this)}, LENGTH({end})) = {end})"
