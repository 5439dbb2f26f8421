"""Tambakas and others, "A simple phoneme energy model for the Greek language": the system `energy-rules`."""
