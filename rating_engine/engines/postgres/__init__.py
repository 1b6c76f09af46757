"""PostgreSQL as the warehouse."""

from rating_engine.engines.postgres.engine import Postgres

__all__ = ["Postgres"]
