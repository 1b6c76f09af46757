"""The HTML report and a notebook's charts, drawn from the public views alone."""
