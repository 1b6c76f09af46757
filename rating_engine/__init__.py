"""A motor-insurance pricing engine that lives in the database."""

from rating_engine.errors import InputError, RatingError, WarehouseBusy
from rating_engine.project import Project
from rating_engine.results import Quote, Result

__all__ = ["InputError", "Project", "Quote", "RatingError", "Result", "WarehouseBusy"]
