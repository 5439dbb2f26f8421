"""A shorthand for the many plain wordings of the built-in rules."""

from oasis.language.rules import Node, choice, phrase, repeated, series


def said(*parts: str | Node) -> Node:
    """The parts in order. In a text, bars divide alternatives, and an empty one makes the part optional."""
    return series(choice(list(map(phrase, part.split("|")))) if isinstance(part, str) else part for part in parts)


def either(*options: str | Node) -> Node:
    return choice(list(map(said, options)))


def seldom(part: str | Node, probability: float = 0.1) -> Node:
    return repeated(said(part), 0, 1, probability)
