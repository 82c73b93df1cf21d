"""Plain versions of what mcsim does fast: the baselines of benchmarks and the oracles of tests."""
