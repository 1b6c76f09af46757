"""The databases, and the one road by which SQL reaches them."""
