"""Least squares from moments that SQL computes."""
