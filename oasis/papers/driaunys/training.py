"""Eq 3 and 4 of Driaunys, Rudžionis and Žvinys: the mean and covariance of each unit's averaged frames."""

import numpy as np

from oasis.papers.common.moments import whitener_for
from oasis.papers.driaunys.templates import AveragedTemplates, Part
from oasis.training.classifiers.perceptrons import Labelled


def fit_templates(
    averages: Labelled, n_units: int, part: Part, length: int, prior_count: float, determinants: bool
) -> AveragedTemplates:
    """prior_count: the pooled covariance's weight in each unit's, in examples. A rare unit's is singular without."""
    features, units = averages.features.astype(np.float64), averages.labels
    counts = np.bincount(units, minlength=n_units)
    groups = [features[units == unit] for unit in range(n_units)]
    means = np.array([(rows if len(rows) else features).mean(axis=0) for rows in groups])
    scatters = np.array([(rows - mean).T @ (rows - mean) for rows, mean in zip(groups, means, strict=True)])
    pooled = scatters.sum(axis=0) / len(features)
    weights = np.where(counts > 1, prior_count, 1.0)[:, None, None]
    covariances = (scatters + weights * pooled) / (counts[:, None, None] + weights)
    whiteners = np.array([whitener_for(covariance) for covariance in covariances])
    offsets = -2 * np.linalg.slogdet(whiteners)[1] if determinants else np.zeros(n_units)
    return AveragedTemplates(part, length, means.astype(np.float32), whiteners, offsets.astype(np.float32))
