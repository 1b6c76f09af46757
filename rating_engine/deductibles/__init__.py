"""Claim-size curves, and what a deductible takes off the expected payment."""
