"""Antal's Eq 15: a phone may follow another, at no cost, if it ever did in training."""

from collections.abc import Iterable

import numpy as np

from oasis.language.phone_loop import PhoneNgram


def follow_matrix(sentences: Iterable[np.ndarray], n_units: int) -> PhoneNgram:
    """A bigram of ones and zeros. A pause may come anywhere, so that a sentence can always end."""
    allowed = np.zeros((n_units, n_units), bool)
    allowed[:, 0] = True
    for units in sentences:
        allowed[np.append(0, units[:-1]), units] = True
    return PhoneNgram(np.where(allowed, np.float32(0), np.float32(-np.inf)))
