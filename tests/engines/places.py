"""Puts one spec on any engine."""

from dataclasses import dataclass
from itertools import count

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
            text += "\n[spark]\n"
        path = self.folders.mktemp(engine) / "motor.toml"
        path.write_text(keys + text, encoding="utf-8")
        return path

    def spec(self, engine, text=""):
        return load(self.write(engine, text))
