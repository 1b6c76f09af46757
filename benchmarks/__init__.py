"""Speed against other tools. `make bench` runs these; docs/performance.md has the figures."""
