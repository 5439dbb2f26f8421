"""A left-to-right HMM for each unit: initialised from the alignment, then re-estimated by Baum-Welch."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from oasis._support.progress import progress
from oasis.sources.classifiers.mixtures import GaussianMixtures
from oasis.training.data.records import AlignedClip, on_grid
from oasis.training.hmm.baum_welch import Hmm, Transcribed, reestimate, self_loops_of
from oasis.training.hmm.mixtures import fit_mixtures
from oasis.training.workspace import Arrays, Workspace

_FRAMES_FOR_A_STATE = 4000  # enough to start from

Utterances = Iterable[tuple[AlignedClip, np.ndarray]]  # with their frames; gone through once for each pass


def fit_monophones(
    utterances: Utterances, step: float, shape: tuple[int, int, int], passes: int, workspace: Workspace
) -> Hmm:
    """shape: the units, the states in a unit, the components in a state. `workspace` must depend on the frames."""
    place = workspace.given(shape)
    hmm = _unpacked(place.once("hmm", lambda: _packed(_from_alignments(utterances, step, *shape))))

    def improved(old: Hmm) -> Arrays:
        chains = (Transcribed(frames, chain_of(each.alignment.units, shape[1])) for each, frames in utterances)
        return _packed(reestimate(old, chains)[0])

    for index in progress(range(passes), "Baum-Welch", passes):
        hmm = _unpacked(place.given(index).once("hmm", partial(improved, hmm)))
    return hmm


def chain_of(units: np.ndarray, states_in_a_unit: int) -> np.ndarray:
    """Numbered as `LeftToRight` numbers them."""
    return (states_in_a_unit * units[:, None].astype(np.int64) + np.arange(states_in_a_unit)).ravel()


def even_states(spans: np.ndarray, units: np.ndarray, states_in_a_unit: int) -> np.ndarray:
    """Each frame's state, where spans follow each other from frame 0 and each is shared evenly among its states."""
    durations = spans[:, 1] - spans[:, 0]
    inside = np.arange(durations.sum()) - np.repeat(spans[:, 0], durations)
    within = (states_in_a_unit * (inside + 0.5) / np.repeat(durations, durations)).astype(np.int64)
    return states_in_a_unit * np.repeat(units, durations).astype(np.int64) + within


def _from_alignments(utterances: Utterances, step: float, n_units: int, states: int, components: int) -> Hmm:
    counts, visits, features, labels = np.zeros(n_units * states), np.zeros(n_units * states), [], []
    for utterance, frames in utterances:
        spans, units = on_grid(utterance.alignment, step, len(frames))
        path = even_states(spans, units, states)
        wanted = np.flatnonzero(counts[path] < _FRAMES_FOR_A_STATE)
        features.append(frames[wanted])
        labels.append(path[wanted])
        np.add.at(counts, path, 1)
        np.add.at(visits, chain_of(units, states), 1)
    emissions = fit_mixtures(np.concatenate(features), np.concatenate(labels), len(counts), components)
    return Hmm(emissions, self_loops_of(counts, visits))


def _packed(hmm: Hmm) -> Arrays:
    emissions = hmm.emissions
    arrays = {"log_weights": emissions.log_weights, "means": emissions.means, "variances": emissions.variances}
    return {**arrays, "self_loops": hmm.self_loops}


def _unpacked(arrays: Arrays) -> Hmm:
    return Hmm(GaussianMixtures(arrays["log_weights"], arrays["means"], arrays["variances"]), arrays["self_loops"])
