"""Fits the classifiers that sources run, and makes the examples that they learn from."""
