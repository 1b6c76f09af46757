"""Writes docs/views.md from the comments in warehouse/views/. `make docs` runs it."""

from rating_engine.engines.warehouse import view_comments
from tests.support import ROOT

PAGE = ROOT / "docs/views.md"
VIEWS = sorted(path.stem for path in (ROOT / "warehouse/views").glob("*.sql"))
OPENING = """\
# Views

Every result is a view in the spec's schema, `rating` by default. The database holds these same
descriptions as comments. Tables whose names start with `_` are private and may change.

A view with a row per policy also has the policy's id columns, under their own names and types, and
exists once its command has run. `premiums` has exactly one row for each policy of the book, so this
join never loses or multiplies a policy:

```sql
select * from policies join rating.premiums using (policy_id)
```

[warehouse/queries](../warehouse/queries) has more queries to start from. `make docs` writes this
page from the files in warehouse/views.
"""


def text():
    index = " · ".join(f"[{view}](#{view})" for view in VIEWS)
    return "\n".join([OPENING, f"{index}\n", *map(section, VIEWS)])


def section(view):
    grain, *columns = view_comments(view).items()
    rows = [f"| `{column}` | {comment.replace('|', '&#124;')} |" for column, comment in columns]
    return "\n".join([f"## {view}\n\n{grain[1]}\n\n| Column | Meaning |\n|---|---|", *rows, ""])


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
