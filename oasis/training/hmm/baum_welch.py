"""Embedded Baum-Welch: each utterance is one chain of states, and no boundary in it is taken as known."""

import logging
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from oasis._support.native import kernel
from oasis.errors import CorpusError
from oasis.sources.classifiers.mixtures import GaussianMixtures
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
        rows = np.ascontiguousarray(frames, np.float32)
        _accumulate(rows, responsibilities, occupancy, states.astype(np.int64), *vars(statistics).values())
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
    if not _forward(emissions, chain, staying, forward, scales):
        return occupancy, -np.inf
    _backward(chain, staying, forward, occupancy)
    return occupancy, float(np.log(scales).sum() + best.sum())


@kernel
def _forward(
    emissions: np.ndarray, chain: np.ndarray, staying: np.ndarray, forward: np.ndarray, scales: np.ndarray
) -> int:
    """Each row of `forward` sums to 1, over the links from which the end can still be reached."""
    n_frames, n_links = forward.shape
    forward[0, 0], scales[0] = 1.0, emissions[0, chain[0]]
    low, high = 0, 1
    for t in range(1, n_frames):
        low, high, total = max(low, n_links - n_frames + t), min(high + 1, n_links), 0.0
        for link in range(low, high):
            arriving = forward[t - 1, link - 1] * (1 - staying[link - 1]) if link else 0.0
            forward[t, link] = (forward[t - 1, link] * staying[link] + arriving) * emissions[t, chain[link]]
            total += forward[t, link]
        if not total > 0:
            return 0
        scales[t] = total
        for link in range(low, high):
            forward[t, link] = forward[t, link] / total if forward[t, link] > _LEAST_PROBABILITY * total else 0.0
        while forward[t, low] == 0:
            low += 1
        while forward[t, high - 1] == 0:
            high -= 1
    return 1


@kernel
def _backward(chain: np.ndarray, staying: np.ndarray, forward: np.ndarray, occupancy: np.ndarray) -> int:
    """Turns the forward variables into posteriors in place, dividing each link's between its two predecessors."""
    n_frames, n_links = forward.shape
    occupancy[n_frames - 1, chain[n_links - 1]] = 1.0
    for t in range(n_frames - 2, -1, -1):
        passed_on = 0.0
        for link in range(n_links - 1, -1, -1):
            later, posterior, passed_on = forward[t + 1, link], passed_on, 0.0
            if later > _LEAST_PROBABILITY:
                stayed = forward[t, link] * staying[link]
                arrived = forward[t, link - 1] * (1 - staying[link - 1]) if link else 0.0
                posterior += later * (stayed / (stayed + arrived))
                passed_on = later * (arrived / (stayed + arrived))
            forward[t, link] = posterior
            occupancy[t, chain[link]] += posterior
    return 0


@kernel
def _accumulate(
    frames: np.ndarray,
    responsibilities: np.ndarray,
    occupancy: np.ndarray,
    states: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
    squares: np.ndarray,
) -> int:
    """`Statistics.add` for the few states that each frame may be in."""
    for t in range(len(frames)):
        for column in range(len(states)):
            if occupancy[t, column] < _LEAST_OCCUPANCY:
                continue
            state, total = states[column], 0.0
            for component in range(responsibilities.shape[1]):
                total += responsibilities[t, component, column]
            for component in range(responsibilities.shape[1]):
                share = occupancy[t, column] * responsibilities[t, component, column] / total
                if share >= _LEAST_OCCUPANCY:
                    counts[state, component] += share
                    for k in range(frames.shape[1]):
                        sums[state, component, k] += share * frames[t, k]
                        squares[state, component, k] += share * frames[t, k] * frames[t, k]
    return 0
