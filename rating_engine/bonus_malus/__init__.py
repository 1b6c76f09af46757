"""Bonus-malus systems: their rules, their scales, and the policies that move through them."""
