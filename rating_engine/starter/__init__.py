"""A first spec for a data file, guessed from its columns."""

from rating_engine.starter.writing import write

__all__ = ["write"]
