"""Cuts a long recording and its transcript into chunks, where the two plainly agree.

The phones that were heard with no transcript are compared with all of the transcript's at once. So a missing page
costs only its own chunk, whereas a beam search that had lost its place would not find it again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from oasis.language.transcript import Spellings
from oasis.search import Segment

# All in phones.
_SAME_ON_EACH_SIDE = 3
_NEIGHBOURHOOD = 20  # on each side; chance can give a few phones in a row, but not agreement as wide as this
_LEAST_AGREEING, _MOST_SLIP = 9, 7
_SHORTEST_CHUNK = 30


class Anchor(NamedTuple):
    word: int  # this word starts
    frame: int  # here


def anchors(heard: Sequence[Segment], words: Sequence[Spellings]) -> list[Anchor]:
    """heard: the free loop's phones, without pauses."""
    starts = np.cumsum([0, *(len(spellings[0]) for spellings in words)]).tolist()
    word_at = {start: index for index, start in enumerate(starts[:-1])}
    written = [unit for spellings in words for unit in spellings[0]]
    blocks = Levenshtein.opcodes([phone.unit for phone in heard], written).as_matching_blocks()
    matches = [(block.a + k, block.b + k) for block in blocks for k in range(block.size)]
    pairs = np.ascontiguousarray(np.reshape(matches, (-1, 2)).T)
    found, last = [], 0
    for block in blocks:
        for k in range(_SAME_ON_EACH_SIDE, block.size - _SAME_ON_EACH_SIDE + 1):
            if block.b + k in word_at and block.a + k - last >= _SHORTEST_CHUNK and _agrees(pairs, block.a + k):
                last = block.a + k
                found.append(Anchor(word_at[block.b + k], heard[last].start))
    return found


def _agrees(pairs: np.ndarray, at: int) -> bool:
    """pairs: shape (2, n_pairs), the indexes of the heard and the written phones that are the same."""
    first, middle, stop = np.searchsorted(pairs[0], [at - _NEIGHBOURHOOD, at, at + _NEIGHBOURHOOD])
    slips = pairs[1, first:stop] - pairs[0, first:stop]
    return min(middle - first, stop - middle) >= _LEAST_AGREEING and np.ptp(slips) <= _MOST_SLIP
