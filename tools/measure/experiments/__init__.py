"""The experiments of tools/experiments/run, and the fitting of tools/fit."""
