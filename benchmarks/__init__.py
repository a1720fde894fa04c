"""Speed, memory and energy, measured. See docs/background/benchmarks.md."""
