"""Rate manuals: a tariff as files that people read, edit and type."""
