"""The checked policies and claims that tables and models learn from."""
