"""Spark as the engine that scans policies."""

from rating_engine.engines.spark.engine import Spark

__all__ = ["Spark"]
