"""A trained system: its parts, its files, and ways to change it or to join it with another."""

from oasis.model.model import DEFAULT_MODEL, Model

__all__ = ["DEFAULT_MODEL", "Model"]
