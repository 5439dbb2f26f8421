"""Tunes the exponents and calibrates the confidence, on held-out speakers or on labelled clips."""
