"""The TOML spec, as validated and immutable objects."""

from rating_engine.spec.loading import load
from rating_engine.spec.root import Spec

__all__ = ["Spec", "load"]
