"""The methods that learn a rate table from the experience."""
