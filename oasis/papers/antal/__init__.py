"""Antal, "Toward a simple phoneme based speech recognition system": the system `gmm-duration`."""
