"""Finds phone boundaries from audio and text alone: evenly spread phones, then Gaussians, then a small network."""

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np

from oasis._support.progress import progress
from oasis.features.cepstra import cepstra, deltas
from oasis.features.streaming import Windows
from oasis.training.align.forced_alignment import TranscriptGraph
from oasis.training.data.records import UnitAlignment, packed, unpacked
from oasis.training.data.spectra import Spectra
from oasis.training.data.transcripts import STATES, TranscribedClip
from oasis.training.workspace import Arrays, Workspace

_SAMPLE_FRAMES = 1_200_000  # the passes learn from this much of a corpus: 3.3 hours
_GAUSSIAN_PASSES = 12
_NETWORK_PASSES = 4
_NETWORK_FRAMES = 400_000
_NETWORK_UPDATES = 1200
_CEPSTRA = 13
_ALIGNED_AT_ONCE = 2000
# A single word's mean is partly the word itself, so only half of it is taken for the channel.
_MEAN_SHARE = np.array([1] + [0.5] * (_CEPSTRA - 1), np.float32)
_SPREAD = (18 / (1 + np.arange(_CEPSTRA))).astype(np.float32)

Scorer = Callable[[np.ndarray], np.ndarray]  # an utterance's features to (n_frames, n_units * STATES)


def find_boundaries(
    utterances: Sequence[TranscribedClip],
    reliable: Sequence[TranscribedClip],
    spectra: Spectra,
    units: Sequence[str],
    workspace: Workspace,
    seed: int,
) -> list[UnitAlignment]:
    """reliable: those of the utterances that the aligner learns from."""
    unit_index = {unit: index for index, unit in enumerate(units)}
    network = workspace.once("aligner", lambda: _train_aligner(reliable, spectra, unit_index, workspace, seed))

    def align(part: Sequence[TranscribedClip]) -> Arrays:
        found = []
        for utterance in part:
            scores = _network_scores(network, _features(spectra[utterance.clip]))
            found.append(TranscriptGraph(utterance, unit_index).align(scores)[0])
        return packed(found)

    alignments: list[UnitAlignment] = []
    starts = range(0, len(utterances), _ALIGNED_AT_ONCE)
    for at in progress(starts, "Aligning", len(starts)):
        stored = workspace.once(f"alignments{at}", lambda: align(utterances[at : at + _ALIGNED_AT_ONCE]))  # noqa: B023
        alignments += filter(None, unpacked(**stored))
    return alignments


def _train_aligner(
    utterances: Sequence[TranscribedClip], spectra: Spectra, unit_index: dict[str, int], workspace: Workspace, seed: int
) -> Arrays:
    shuffled = [utterances[at] for at in np.random.default_rng(seed).permutation(len(utterances))]
    lengths = np.cumsum([spectra.length(utterance.clip) for utterance in shuffled])
    sample = shuffled[: np.searchsorted(lengths, _SAMPLE_FRAMES) + 1]
    graphs = [TranscriptGraph(utterance, unit_index) for utterance in sample]
    features = [_features(spectra[utterance.clip]) for utterance in sample]
    n_states = len(unit_index) * STATES

    def realign(scorer: Scorer) -> np.ndarray:
        return np.concatenate([graph.align(scorer(rows))[1] for graph, rows in zip(graphs, features, strict=True)])

    def gaussian_passes() -> Arrays:
        states = np.concatenate([_uniform_alignment(u, spectra[u.clip], unit_index) for u in sample])
        everything = np.concatenate(features)
        for _ in progress(range(_GAUSSIAN_PASSES), "Flat start with Gaussians", _GAUSSIAN_PASSES):
            states = realign(_fit_gaussians(everything, states, n_states))
        return {"states": states}

    from sklearn.neural_network import MLPClassifier

    states = workspace.once("gaussian-passes", gaussian_passes)["states"]
    rng = np.random.default_rng(seed)
    chosen = [np.flatnonzero(rng.random(len(rows)) < _NETWORK_FRAMES / len(states)) for rows in features]
    inputs = np.concatenate([_spliced(rows)[at] for rows, at in zip(features, chosen, strict=True)])
    firsts = np.cumsum([0, *map(len, features)])
    frames = np.concatenate([first + at for first, at in zip(firsts, chosen, strict=False)])
    batch = min(256, len(inputs))
    classifier = MLPClassifier((256,), batch_size=batch, learning_rate_init=2e-3, random_state=seed)
    network: Arrays = {}
    for _ in progress(range(_NETWORK_PASSES), "Flat start with a network", _NETWORK_PASSES):
        if network:
            states = realign(lambda rows: _network_scores(network, rows))  # noqa: B023
        for _ in range(min(10, ceil(_NETWORK_UPDATES * batch / len(inputs)))):
            classifier.partial_fit(inputs, states[frames], classes=np.arange(n_states))
        (hidden, output), (hidden_bias, output_bias) = classifier.coefs_, classifier.intercepts_
        log_prior = np.log(np.bincount(states, minlength=n_states) + 20, dtype=np.float32)
        network = {"hidden": hidden, "hidden_bias": hidden_bias, "output": output, "bias": output_bias - log_prior}
    return network


def _features(log_mel: np.ndarray) -> np.ndarray:
    """39 MFCC. The loud frames set the mean, so that it does not depend on how much silence a clip has."""
    log_mel = np.logaddexp(log_mel, log_mel.max() - np.float32(16))
    static = cepstra(log_mel, _CEPSTRA)
    is_loud = static[:, 0] >= np.quantile(static[:, 0], 0.9) - 15
    static = (static - static[is_loud].mean(axis=0) * _MEAN_SHARE) / _SPREAD
    first = deltas(Windows(2, 2, outside="edge").push(static, True))
    second = deltas(Windows(2, 2, outside="edge").push(first, True))
    return np.hstack([static, 4 * first, 10 * second])


def _spliced(features: np.ndarray) -> np.ndarray:
    return Windows(4, 4, outside="edge").push(features, True)[:, ::4].reshape(len(features), -1)


def _network_scores(network: Arrays, features: np.ndarray) -> np.ndarray:
    """Scaled likelihoods. The softmax's normaliser is the same for all states, so it cannot change a path."""
    hidden = np.maximum(_spliced(features) @ network["hidden"] + network["hidden_bias"], 0)
    return hidden @ network["output"] + network["bias"]


def _uniform_alignment(utterance: TranscribedClip, log_mel: np.ndarray, unit_index: dict[str, int]) -> np.ndarray:
    """The first guess at each frame's state: the phones share the loud part, and silence has the rest."""
    energy = np.log(np.exp(log_mel).sum(axis=1))
    loud = np.flatnonzero(energy >= (np.quantile(energy, 0.1) + energy.max()) / 2)
    phones = [unit_index[phone] for variants in utterance.pronunciations for phone in variants[0]]
    spoken = (STATES * np.array(phones)[:, None] + np.arange(STATES)).ravel()
    states = np.arange(len(energy)) % STATES
    length = loud[-1] + 1 - loud[0]
    states[loud[0] : loud[-1] + 1] = spoken[np.arange(length) * len(spoken) // length]
    return states


def _fit_gaussians(features: np.ndarray, states: np.ndarray, n_states: int) -> Scorer:
    from scipy.sparse import csr_array

    members = csr_array((np.ones(len(states), np.float32), (states, np.arange(len(states)))), (n_states, len(states)))
    counts = members.sum(axis=1)[:, None] + 5  # a prior count of five average frames steadies a rare state
    mean = (members @ features + 5 * features.mean(axis=0)) / counts
    variance = np.maximum((members @ features**2 + 5 * (features**2).mean(axis=0)) / counts - mean**2, 0.01)
    weights = np.hstack([mean / variance, -0.5 / variance]).T.astype(np.float32)
    constant = -0.5 * (mean**2 / variance + np.log(variance)).sum(axis=1)
    return lambda rows: np.hstack([rows, rows**2]) @ weights + constant
