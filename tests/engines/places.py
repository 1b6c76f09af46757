"""Puts one spec on any engine."""

from dataclasses import dataclass
from itertools import count

import duckdb
import pandas as pd

from rating_engine.spec.loading import load

_numbers = count(1)


@dataclass
class Places:
    folders: object
    # Looks a fixture up by name, so that only a test that needs a server starts it.
    server: object

    def write(self, engine, text=""):
        """The path of a spec with a folder and a schema of its own."""
        number = next(_numbers)
        keys = f'schema = "rating_{number}"\n'
        if engine == "postgres":
            keys += f'warehouse = "{self.server("postgres").url()}"\n'
        if engine == "spark":
            self.server("spark")
            keys += "spark = {}\n"
        path = self.folders.mktemp(engine) / "motor.toml"
        path.write_text(keys + (text(path.parent) if callable(text) else text), encoding="utf-8")
        return path

    def spec(self, engine, text=""):
        return load(self.write(engine, text))

    def table(self, engine, parquet):
        """The name of a new table, outside any spec's schema, with the rows of a file."""
        name = f"book_{next(_numbers)}"
        if engine == "spark":
            self.server("spark").read.parquet(str(parquet)).write.saveAsTable(name)
            return name
        rows = duckdb.read_parquet(str(parquet))
        types = ({"DOUBLE": "float8", "FLOAT": "float4"}.get(str(t), t) for t in rows.types)
        columns = ", ".join(f'"{c}" {t}' for c, t in zip(rows.columns, types, strict=True))
        with self.server("postgres").connect() as connection:
            connection.execute(f"create table {name} ({columns})")
            with connection.cursor().copy(f"copy {name} from stdin") as copy:
                for row in rows.fetchall():
                    copy.write_row(row)
        return name

    def ask(self, engine, sql):
        """A query's rows, as any other client of the engine sees them."""
        if engine == "spark":
            found = self.server("spark").sql(sql)
            return pd.DataFrame(found.collect(), columns=found.columns)
        with self.server("postgres").connect() as connection:
            cursor = connection.execute(sql)
            return pd.DataFrame(cursor.fetchall(), columns=[c.name for c in cursor.description])
