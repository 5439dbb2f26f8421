import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from oasis.sources.hmm_segments import MISSED_STATE, HmmSegments


class Given:
    def score_frames(self, frames):
        return frames


def over_all_paths(densities, staying):
    """A path starts in the first state, and leaves from the last one that it can reach."""
    last, scores = min(len(densities), len(staying)) - 1, []
    for advances in itertools.product((0, 1), repeat=len(densities) - 1):
        states = np.cumsum([0, *advances])
        if states[-1] == last:
            transitions = np.where([*advances, 1], 1 - staying[states], staying[states])
            scores.append(densities[range(len(states)), states].sum() + np.log(transitions).sum())
    return logsumexp(scores), len(staying) - 1 - last


def test_a_segment_scores_the_sum_over_its_paths():
    rng = np.random.default_rng(0)
    frames, staying = rng.normal(0, 3, (9, 6)).astype(np.float32), rng.uniform(0.1, 0.9, (2, 3))
    spans = np.array(list(itertools.combinations(range(1, 10), 2)))
    scores = HmmSegments(Given(), np.log(staying)).score(frames, spans)
    for (row, (start, end)), unit in itertools.product(enumerate(spans), range(2)):
        expected, missed = over_all_paths(frames[start:end, 3 * unit : 3 * unit + 3], staying[unit])
        is_pause = unit == 0
        assert scores[row, unit] == pytest.approx(expected + (0 if is_pause else MISSED_STATE * missed), abs=1e-4)
