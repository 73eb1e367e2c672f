"""The benchmark, the experiments and the trials."""
