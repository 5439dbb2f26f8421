"""Finds phone boundaries: from a flat start, from a trained model, or as the corpus gives them."""
