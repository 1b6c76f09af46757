"""The methods that came before GLMs, each worked out in SQL over cells."""
