"""Follows the manual as a reader would: each block in its order, in one folder."""

import re
import shlex
import shutil
from functools import partial

import duckdb
import pytest

from rating_engine import demo
from tests.support import ROOT, command

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)


def follow(page, spec, kinds=("console", "toml", "sql", "python")):
    """A toml block is added to the spec. Returns how many blocks there were."""
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = [(kind, block) for kind, block in BLOCK.findall(text) if kind in kinds]
    for kind, block in blocks:
        if kind == "console":
            for line in block.splitlines():
                done = command(*shlex.split(line, comments=True)[1:])
                assert done.returncode == 0, f"{line}\n{done.stderr}"
        elif kind == "toml":
            with open(f"{spec}.toml", "a", encoding="utf-8") as file:
                file.write(f"\n{block}")
        elif kind == "sql":
            with duckdb.connect(f"{spec}.duckdb", read_only=True) as connection:
                assert connection.execute(block).fetchall(), block
        else:
            exec(block, {})
    return len(blocks)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_readme(tmp_path, demo_folder):
    for name in ("policies.parquet", "claims.parquet"):
        shutil.copy(demo_folder / name, tmp_path)
    assert follow("README.md", "small") == 3


def test_the_tutorial(monkeypatch):
    monkeypatch.setattr(demo, "create", partial(demo.create, policies=30_000))
    assert follow("docs/tutorial.md", "motor") > 15


def test_the_pages_that_work_on_the_demo(small_demo):
    small_demo.fit()
    small_demo.publish("2026-01-01")
    for page in ("pricing", "exporting", "python", "versions"):
        kinds = ("console", "python", *(["sql"] if page == "exporting" else []))
        assert follow(f"docs/{page}.md", "motor", kinds)
