"""A grammar's states are made on first use, which in a large home would hold up the first commands."""

from contextlib import suppress

from oasis.errors import LexiconError
from oasis.recognizer import Recognizer

_FIRST_PHONES = 3  # of every sentence


def warm_up(recognizer: Recognizer) -> None:
    """Other threads may recognise meanwhile."""
    grammar = recognizer._current_task().grammar
    assert grammar is not None
    with suppress(LexiconError):  # a lexicon of listed words need not hold the numbers outside a range
        for each in (grammar, grammar.with_outside()):
            states = {each.start()}
            for _ in range(_FIRST_PHONES + 1):
                states = {extension.state for state in states for extension in each.listed(state)}
