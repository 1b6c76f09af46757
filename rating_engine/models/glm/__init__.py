"""Generalised linear models, fitted on cells and reported on policy rows."""
