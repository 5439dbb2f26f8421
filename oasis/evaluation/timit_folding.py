"""The usual folding of TIMIT's 61 labels into 39 classes, one of which is silence."""

from collections.abc import Iterable
from dataclasses import replace

from oasis.corpus import Clip
from oasis.evaluation.error_rates import phones_of
from oasis.results import Result

_MERGED = {
    "aa": "ao",
    "ah": "ax ax-h",
    "er": "axr",
    "hh": "hv",
    "ih": "ix",
    "l": "el",
    "m": "em",
    "n": "en nx",
    "ng": "eng",
    "sh": "zh",
    "uw": "ux",
    "sil": "bcl dcl gcl pcl tcl kcl q",
}
_CLASS_OF = {label: name for name, labels in _MERGED.items() for label in labels.split()}


def folded(labels: Iterable[str]) -> tuple[str, ...]:
    """Fold the labels and drop silence, which no error rate here counts. Closures and the glottal stop are silence."""
    return phones_of(_CLASS_OF.get(phone, phone) for phone in phones_of(labels))


def folded_pair(clip: Clip, result: Result) -> tuple[Clip, Result]:
    return replace(clip, phones=folded(clip.phones or ())), replace(result, text=" ".join(folded(result.text.split())))
