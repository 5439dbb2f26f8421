"""Embedded Baum-Welch: each utterance is one chain of states, and no boundary in it is taken as known."""

import logging
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from oasis.errors import CorpusError
from oasis.sources.classifiers.mixtures import GaussianMixtures
from oasis.training import kernels
from oasis.training.hmm.mixtures import Statistics

_log = logging.getLogger(__name__)
_LEAST_PROBABILITY = 1e-150  # a path that falls this far behind the best is dropped, long before it would underflow
_LEAST_EMISSION = -300.0  # nats under the frame's best state, for the same reason
_LEAST_OCCUPANCY = 1e-4
_SELF_LOOP_LIMITS = 0.01, 0.99


class Hmm(NamedTuple):
    emissions: GaussianMixtures  # a class for each state
    self_loops: np.ndarray  # (n_states,): the log probability of staying


class Transcribed(NamedTuple):
    frames: np.ndarray  # (n_frames, n_features)
    chain: np.ndarray  # (n_links,): the states in the order spoken. Each lasts at least one frame.


def reestimate(hmm: Hmm, utterances: Iterable[Transcribed]) -> tuple[Hmm, float]:
    """One pass. Also returns the old model's log likelihood for each frame."""
    statistics, visits = Statistics.empty(hmm.emissions.means.shape), np.zeros(len(hmm.self_loops))
    log_likelihood, n_frames, n_lost = 0.0, 0, 0
    for frames, chain in utterances:
        states, columns = np.unique(chain, return_inverse=True)
        responsibilities, densities = hmm.emissions.responsibilities(frames, states)
        occupancy, score = forward_backward(densities, columns, hmm.self_loops[states])
        if score == -np.inf:
            n_lost += 1
            continue
        rows, shares = (np.ascontiguousarray(each, np.float32) for each in (frames, responsibilities))
        totals = statistics.counts, statistics.sums, statistics.squares
        kernels.accumulate(rows, shares, occupancy, states.astype(np.int64), *totals, _LEAST_OCCUPANCY)
        np.add.at(visits, chain, 1)
        log_likelihood, n_frames = log_likelihood + score, n_frames + len(frames)
    if not n_frames:
        raise CorpusError("no recording fits its transcript")
    _log.debug("Baum-Welch: %.3f for each frame; %d utterances did not fit", log_likelihood / n_frames, n_lost)
    return Hmm(statistics.mixtures(), self_loops_of(statistics.counts.sum(axis=1), visits)), log_likelihood / n_frames


def self_loops_of(frames: np.ndarray, visits: np.ndarray) -> np.ndarray:
    """Every visit to a state leaves it once, and stays for its other frames."""
    return np.log(np.clip(1 - (visits + 1e-3) / (frames + 2e-3), *_SELF_LOOP_LIMITS), dtype=np.float32)


def forward_backward(densities: np.ndarray, chain: np.ndarray, self_loops: np.ndarray) -> tuple[np.ndarray, float]:
    """Each state's occupancy at each frame, shaped like `densities`, and the log likelihood: -inf if no path fits.

    densities: logs, shape (n_frames, n_states). A path starts in the chain's first link and ends in its last.
    """
    occupancy = np.zeros(densities.shape)
    if not 0 < len(chain) <= len(densities):
        return occupancy, -np.inf
    best = densities.max(axis=1).astype(np.float64)
    emissions = np.ascontiguousarray(np.exp(np.maximum(densities - best[:, None], _LEAST_EMISSION)))
    forward, scales = np.zeros((len(densities), len(chain))), np.empty(len(densities))
    staying, chain = np.exp(self_loops[chain], dtype=np.float64), np.ascontiguousarray(chain, np.int64)
    if not kernels.chain_forward(emissions, chain, staying, forward, scales, _LEAST_PROBABILITY):
        return occupancy, -np.inf
    kernels.chain_backward(chain, staying, forward, occupancy, _LEAST_PROBABILITY)
    return occupancy, float(np.log(scales).sum() + best.sum())
