"""Fits prototypes, and the histograms of durations and of distances from them."""

import warnings

import numpy as np
from scipy.ndimage import gaussian_filter1d

from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.common.moments import averages_over, whitener_for
from oasis.papers.tambakas.durations import DurationHistograms
from oasis.papers.tambakas.prototypes import PrototypeHistograms, Prototypes

_BINS = 100
_FRAMES_FOR_A_UNIT = 6000


def fit_durations(corpus: AlignedFrames) -> DurationHistograms:
    """A pause may be cut into any pieces, so its durations cost nothing."""
    counts = np.zeros((corpus.longest, corpus.n_units))
    np.add.at(counts, (np.minimum(corpus.durations, corpus.longest) - 1, corpus.units), 1)
    log_probabilities = _log_density(counts, 0.015 / corpus.step)
    log_probabilities[:, 0] = 0
    return DurationHistograms(log_probabilities)


def fit_prototypes(corpus: AlignedFrames, count: int, seed: int) -> Prototypes:
    """The k-means of each unit's frames, under the covariance that is left inside units."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    rng, owners = np.random.default_rng(seed), corpus.frame_units
    groups = [corpus.frames[owners == unit] for unit in range(corpus.n_units)]
    groups = [rng.permutation(rows if len(rows) else corpus.frames)[:_FRAMES_FOR_A_UNIT] for rows in groups]
    whitener = whitener_for(np.atleast_2d(np.cov(np.vstack([rows - rows.mean(axis=0) for rows in groups]).T)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a rare unit has fewer frames than prototypes
        enough = [np.resize(rows, (max(len(rows), count), rows.shape[1])) @ whitener for rows in groups]
        centres = [KMeans(count, max_iter=20, random_state=seed).fit(rows).cluster_centers_ for rows in enough]
    return Prototypes(whitener, np.stack(centres, axis=1))


def fit_distances(corpus: AlignedFrames, prototypes: Prototypes) -> PrototypeHistograms:
    means = []
    for segments in corpus.by_utterance():
        spans = corpus.spans[segments]
        means.append(averages_over(prototypes.distances(corpus.frames[spans.min() : spans.max()]), spans - spans.min()))
    distances = np.sqrt(np.concatenate(means))
    width = float(np.quantile(distances, 0.99)) / _BINS + 1e-9
    counts = np.zeros((2, _BINS, corpus.n_units))
    is_own = corpus.units[:, None] == np.arange(corpus.n_units)
    bins = np.minimum(distances / width, _BINS - 1).astype(int)
    np.add.at(counts, (is_own.astype(int), bins, np.arange(corpus.n_units)), 1)
    ratios = _log_density(counts[1], 4) - _log_density(counts[0], 4)
    return PrototypeHistograms(prototypes, width, np.minimum.accumulate(ratios))  # further is never better


def _log_density(counts: np.ndarray, blur: float) -> np.ndarray:
    """Each column's, blurred over some bins. A prior count of one keeps every bin above zero."""
    overall = counts.sum(axis=1, keepdims=True) + 0.1
    counts = gaussian_filter1d(counts + overall / overall.sum(), blur, axis=0)
    return np.log(counts / counts.sum(axis=0)).astype(np.float32)
