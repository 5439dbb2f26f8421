"""Sequence training for an HMM, by lattice-free MMI: the counterpart of `mmi.py`, with the same bigram and slack."""

from typing import NamedTuple

import numpy as np

from oasis.training import kernels
from oasis.training.encoder.mmi import SLACK


class _Graph(NamedTuple):
    """Nodes that each emit one state of the HMM."""

    states: np.ndarray  # (n_nodes,)
    windows: np.ndarray  # (n_nodes, 2): the frames [first, stop) in which a node may be occupied
    arcs: np.ndarray  # (n_arcs, 2): from, to
    weights: np.ndarray  # (n_arcs,)
    initial: np.ndarray  # (n_nodes,)
    final: np.ndarray


def hmm_mmi_gradient(
    scores: np.ndarray,
    units: np.ndarray,
    bounds: np.ndarray,
    bigram: np.ndarray,
    staying: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Returns the loss, and writes its derivative to `gradient`. Both stay 0 if no true path fits.

    scores, gradient: (n_steps, n_units * n_states). staying: (n_units, n_states) probabilities.
    bigram: the weight of each unit after each. Its first row serves the start too.
    """
    odds = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -60), dtype=float)
    in_order, everything = np.arange(len(units)), np.arange(len(bigram))
    windows = np.stack([bounds[:-1] - SLACK, bounds[1:] + SLACK], axis=1)
    follows = np.diag(bigram[units[:-1], units[1:]], 1)
    true = _graph(units, windows, follows, bigram[0, units] * (in_order == 0), in_order == in_order[-1], staying)
    log_true, true_occupancy = _occupancy(true, odds)
    if log_true == -np.inf:
        return 0.0
    always = np.tile([0, len(odds)], (len(bigram), 1))
    log_all, occupancy = _occupancy(_graph(everything, always, bigram, bigram[0], everything >= 0, staying), odds)
    gradient[:] = occupancy - true_occupancy
    return log_all - log_true


def _graph(
    units: np.ndarray,
    windows: np.ndarray,
    follows: np.ndarray,
    initial: np.ndarray,
    final: np.ndarray,
    staying: np.ndarray,
) -> _Graph:
    """From a graph of units to one of their states. follows: (n, n) weights between the units."""
    n_states = staying.shape[1]
    nodes, stay = np.arange(len(units) * n_states), staying[units].ravel()
    is_first, is_last = nodes % n_states == 0, nodes % n_states == n_states - 1
    inner, (before, after) = nodes[~is_last], np.nonzero(follows)
    last = nodes[is_last][before]
    sources = np.concatenate([nodes, inner, last])
    targets = np.concatenate([nodes, inner + 1, nodes[is_first][after]])
    return _Graph(
        states=n_states * units.repeat(n_states) + nodes % n_states,
        windows=windows.repeat(n_states, axis=0),
        arcs=np.stack([sources, targets], axis=1),
        weights=np.concatenate([stay, 1 - stay[inner], (1 - stay[last]) * follows[before, after]]),
        initial=initial.repeat(n_states) * is_first,
        final=1.0 * (final.repeat(n_states) & is_last),
    )


def _occupancy(graph: _Graph, odds: np.ndarray) -> tuple[float, np.ndarray]:
    """The log of all paths' weight, and each state's share of it in each frame."""
    times = np.arange(len(odds))[:, None]
    emitted = odds[:, graph.states] * ((graph.windows[:, 0] <= times) & (times < graph.windows[:, 1]))
    forward, backward = np.zeros((2, *emitted.shape))
    forward[0], backward[-1], scales = graph.initial, graph.final, np.zeros(len(odds))
    occupancy, emitted = np.zeros(odds.shape), np.ascontiguousarray(emitted)
    if not kernels.graph_forward_backward(emitted, graph.arcs, graph.weights, forward, backward, scales):
        return -np.inf, occupancy
    if not (total := forward[-1] @ graph.final) > 1e-250:
        return -np.inf, occupancy
    np.add.at(occupancy.T, graph.states, (forward * backward / total).T)
    return float(np.log(scales).sum() + np.log(total)), occupancy
