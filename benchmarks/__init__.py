"""Speed, measured on real processes. docs/benchmarks.md has the commands and the figures."""
