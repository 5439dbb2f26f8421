"""Fitted parts that suit any model. `models/shared/README.md` says what they are, and how they are made."""

import functools
import io
from typing import Literal

import numpy as np

from oasis._support.files import bundled
from oasis.sources.classifiers.confidence import ConfidenceModel
from oasis.sources.classifiers.networks import Perceptron

Arrays = dict[str, np.ndarray]
_INNER = "with_wildcards_"


@functools.cache
def shared_confidence(name: Literal["confidence", "whisper", "wake"]) -> ConfidenceModel:
    return _confidence(_read(name))


def _confidence(arrays: Arrays) -> ConfidenceModel:
    inner = {key.removeprefix(_INNER): array for key, array in arrays.items() if key.startswith(_INNER)}
    of_sentence, of_word = (tuple(arrays[f"{each}_features"].tolist()) for each in ("sentence", "word"))
    networks = _network(arrays, "sentence"), _network(arrays, "word")
    return ConfidenceModel(
        of_sentence, of_word, *networks, float(arrays["sharpness"]), _confidence(inner) if inner else None
    )


@functools.cache
def shared_background() -> Perceptron:
    return _network(_read("background"), "frame")


def packed(part: ConfidenceModel | Perceptron) -> bytes:
    """The file of a shared part."""
    np.savez(content := io.BytesIO(), **_arrays(part))  # type: ignore[arg-type]
    return content.getvalue()


def _arrays(part: ConfidenceModel | Perceptron) -> Arrays:
    networks, arrays = {"frame": part}, Arrays()
    if isinstance(part, ConfidenceModel):
        networks = {"sentence": part.sentence, "word": part.word}
        arrays = {name: np.array(getattr(part, name)) for name in ("sentence_features", "word_features", "sharpness")}
        if part.with_wildcards:
            arrays |= {_INNER + key: array for key, array in _arrays(part.with_wildcards).items()}
    for name, network in networks.items():
        for kind, layers in vars(network).items():
            arrays |= {f"{name}_{kind}_{at}": layer for at, layer in enumerate(layers)}
    return arrays


def _read(name: str) -> Arrays:
    with np.load(bundled("models") / "shared" / f"{name}.npz") as arrays:
        return dict(arrays)


def _network(arrays: Arrays, name: str) -> Perceptron:
    kinds = f"{name}_weights", f"{name}_biases"
    return Perceptron(*(tuple(arrays[key] for key in sorted(arrays) if key.startswith(kind)) for kind in kinds))
