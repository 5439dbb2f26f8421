import numpy as np
import pytest

from oasis.training.data.recordings import balanced
from oasis.training.data.records import AlignedClip, UnitAlignment


def test_a_small_corpus_fills_its_share_and_is_spread_through_the_order():
    second = UnitAlignment(np.array([1]), np.array([0, 100]), np.array([0]))
    utterances = [AlignedClip(clip, int(clip >= 100), "", ("a",), second) for clip in range(5100)]
    chosen = balanced(utterances, 600 / 3600, np.random.default_rng(0), passes=3)
    is_small = np.array([utterance.corpus == 0 for utterance in chosen])
    # A network remembers best what it saw last, so no stretch may belong to one corpus.
    assert [part.mean() for part in np.array_split(is_small, 3)] == pytest.approx([0.5] * 3, abs=0.1)
