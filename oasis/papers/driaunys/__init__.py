"""Driaunys, Rudžionis and Žvinys, "Averaged templates calculation and phoneme classification": `templates`."""
