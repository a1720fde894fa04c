"""Real servers, services and browsers, for the tests and the benchmarks alike."""
