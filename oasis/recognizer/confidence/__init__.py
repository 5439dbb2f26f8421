"""How far a result can be trusted: the evidence, and its calibration."""
