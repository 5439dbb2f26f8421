"""Helpers that know nothing of speech. Every package may import them."""
