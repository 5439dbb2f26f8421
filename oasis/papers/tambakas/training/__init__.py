"""Fits the prototypes, the histograms, the energy rules and the confusion costs."""
