"""Speed, memory and energy, measured. docs/benchmarks.md has the commands and the results."""
