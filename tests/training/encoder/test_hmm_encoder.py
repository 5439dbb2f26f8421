from itertools import pairwise, product

import numpy as np
import pytest

pytest.importorskip("torch")

import torch

from oasis.training.encoder.hmm_mmi import hmm_mmi_gradient
from oasis.training.encoder.mmi import SLACK


def brute_force(scores, units, bounds, bigram, staying):
    """Over every string of states. Two states in a unit, so each step has one meaning."""
    everything = true = 0.0
    for states in product((0, 2), *[range(4)] * (len(scores) - 2), (1, 3)):
        weight, said, starts = bigram[0, states[0] // 2], [states[0] // 2], [0]
        for time, (before, after) in enumerate(pairwise(states), 1):
            stay = staying.flat[before]
            if after == before:
                weight *= stay
            elif before % 2 and not after % 2:
                weight *= (1 - stay) * bigram[before // 2, after // 2]
                said, starts = [*said, after // 2], [*starts, time]
            else:
                weight *= (1 - stay) * (after == before + 1)
        weight *= np.exp(scores[range(len(scores)), states].sum())
        everything += weight
        true += weight * (said == list(units) and np.abs(bounds[:-1] - starts).max() <= SLACK)
    return np.log(everything / true)


def found(*arrays):
    return [each.numpy() for each in hmm_mmi_gradient(*map(torch.tensor, arrays))]


def test_the_loss_equals_brute_force_and_its_gradient_the_differences():
    rng = np.random.default_rng(0)
    scores, given = rng.normal(0, 1, (2, 8, 4)), (rng.uniform(0.1, 2, (2, 2)), rng.uniform(0.2, 0.8, (2, 2)))
    units, bounds = np.array([[1, 0, -1], [0, 1, 1]]), np.array([[0, 1, 8, 8], [0, 2, 5, 8]])
    loss, gradient = found(scores, units, bounds, *given)
    each = (
        brute_force(scores[0], units[0, :2], bounds[0, :3], *given),
        brute_force(scores[1], units[1], bounds[1], *given),
    )
    assert loss == pytest.approx(sum(each), abs=1e-9)
    step = 1e-6 * rng.normal(0, 1, scores.shape)
    moved, _ = found(scores + step, units, bounds, *given)
    assert moved - loss == pytest.approx((gradient * step).sum(), rel=1e-3)


def test_more_states_than_frames_teach_nothing():
    loss, gradient = found(np.zeros((1, 3, 4)), [[1, 0]], [[0, 1, 3]], np.ones((2, 2)), np.full((2, 2), 0.5))
    assert loss == 0 and not gradient.any()
