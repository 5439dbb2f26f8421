"""Groups of units that act alike on their neighbours: from phonetics for ARPAbet, and else from the data."""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage

from oasis.papers.common.aligned_frames import AlignedFrames

# The seven contexts of Tambakas and others. Each phone is in one.
_CONTEXTS = {
    "labial": "P B F V W",
    "dental": "T D TH DH",
    "fricative": "S Z HH",
    "palatal": "K G CH JH SH ZH Y",
    "liquid": "L R",
    "nasal": "M N NG",
    "vowel": "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW",
}
_OTHER_CLASSES = {
    "stop": "P B T D K G",
    "voiced stop": "B D G",
    "voiceless stop": "P T K",
    "any fricative": "F V TH DH S Z SH ZH HH",
    "sibilant": "S Z SH ZH CH JH",
    "postalveolar": "SH ZH CH JH",
    "voiceless": "P T K F TH S SH CH HH",
    "voiced obstruent": "B D G V DH Z ZH JH",
    "approximant": "L R W Y",
    "lips": "P B M F V",
    "alveolar": "T D N S Z L",
    "velar": "K G NG",
    "rhotic": "R ER",
    "front": "IY IH EY EH AE Y",
    "back": "AA AO OW UH UW W",
    "high": "IY IH UH UW",
    "low": "AA AE AO AW AY",
    "lax": "IH EH AE AH UH",
    "rounded": "AO OW OY UH UW W",
    "ends in front": "IY EY AY OY Y",
    "ends rounded": "UW OW AW W",
}
_CONTEXT_OF = {phone: index for index, phones in enumerate(_CONTEXTS.values(), 1) for phone in phones.split()}


def questions_for(units: Sequence[str], corpus: AlignedFrames) -> np.ndarray:
    """Sets of neighbours, bool (n_questions, n_units): each unit alone, and each class or cluster."""
    sets = list(np.eye(len(units), dtype=bool))
    if _is_arpabet(units):
        sets += [np.isin(units, phones.split()) for phones in (*_CONTEXTS.values(), *_OTHER_CLASSES.values())]
    else:
        for first, second in _merges(corpus, 0)[:-1, :2].astype(int):
            sets.append(sets[first] | sets[second])
    return np.array(sets)


def context_classes(units: Sequence[str], corpus: AlignedFrames) -> np.ndarray:
    """Each unit's class, from 1 to 7. A pause is class 0."""
    if _is_arpabet(units):
        return np.array([0, *(_CONTEXT_OF[unit] for unit in units[1:])])
    if len(units) - 1 <= len(_CONTEXTS):
        return np.arange(len(units))
    return np.append(0, 1 + cut_tree(_merges(corpus, 1), len(_CONTEXTS))[:, 0])


def _is_arpabet(units: Sequence[str]) -> bool:
    return all(unit in _CONTEXT_OF for unit in units[1:])


def _merges(corpus: AlignedFrames, first_unit: int) -> np.ndarray:
    """Ward's clustering of the units' mean frames."""
    owners = corpus.frame_units
    sums = [corpus.frames[owners == unit].sum(axis=0, dtype=np.float64) for unit in range(corpus.n_units)]
    means = sums / np.maximum(np.bincount(owners, minlength=corpus.n_units), 1)[:, None]
    return linkage(means[first_unit:] / (corpus.frames.std(axis=0) + 1e-6), "ward")
