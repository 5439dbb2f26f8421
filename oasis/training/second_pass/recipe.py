"""Gives a trained first pass its second."""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import torch

from oasis._support.checks import check_ranges
from oasis.errors import UsageError
from oasis.model import Model
from oasis.sources import Fusion, Source
from oasis.sources.classifiers.networks import Perceptron
from oasis.sources.hmm_segments import HmmSegments
from oasis.sources.posteriors import ScaledPosteriors
from oasis.training.classifiers.perceptrons import as_half_precision
from oasis.training.data.records import TrainingData
from oasis.training.encoder.fitting import usual_hours
from oasis.training.encoder.hmm import HmmObjective
from oasis.training.encoder.labels import STEP
from oasis.training.encoder.network import exported
from oasis.training.encoder.sources import segmental_sources
from oasis.training.second_pass.course import HeadKinds, fit_second_pass
from oasis.training.second_pass.network import HMM_STATES, SecondPassNetwork
from oasis.training.tuning.background import background_classifier
from oasis.training.tuning.calibration import with_second_confidence
from oasis.training.tuning.languages import knowledge_of, surprise_by_language
from oasis.training.tuning.passes import weighed
from oasis.whisper import files
from oasis.whisper.checkpoints import Checkpoint, FineTuned, Published
from oasis.whisper.second_pass import SecondPass

_log = logging.getLogger(__name__)
_ADAPTING_PACE = 0.15  # so that the sounds which a few recordings lack are not forgotten
_FIRST_PASS, _DECODER = 0.4, 1.0
_EXPONENTS = {
    "segments": {"second-phone": 0.6, "second-anti-phone": 0.75, "second-frames": 0.15},
    "hmm": {"second-hmm": 0.3},
    "both": {"second-phone": 0.3, "second-anti-phone": 0.375, "second-frames": 0.075, "second-hmm": 0.15},
}


@dataclass(frozen=True)
class SecondPassSettings:
    """There is a second pass if a Whisper is named, or if the starting model has one."""

    whisper: str | None = None  # the published one to start from, by name or folder
    hours: float | None = None  # of augmented examples; by default a quarter of the first pass's; 0 keeps the weights
    heads: HeadKinds = "both"

    def __post_init__(self) -> None:
        if self.hours is not None:
            check_ranges(self, hours=(0, np.inf))
        if self.whisper is not None:
            files.check_usable(self.whisper)
            if self.hours == 0:
                raise UsageError("a published Whisper has no heads yet, so it needs some hours")


def with_second_pass(model: Model, start: Model | None, data: TrainingData, settings: Any, adapts: bool) -> Model:
    """settings: the recipe's. adapts: the starting model's second pass moves only a little, and keeps its tuning."""
    own: SecondPassSettings = settings.second_pass
    earlier = start.second_pass if start and not own.whisper else None
    if earlier is None and own.whisper is None:
        return model
    adapts = adapts and earlier is not None
    checkpoint = earlier.whisper if earlier else Published(files.folder_of(own.whisper or ""))
    has_heads = earlier is not None and start is not None and start.units == data.units
    if own.hours == 0:
        if not has_heads or earlier is None:
            _log.warning("the second pass has not learned these units, so it is left out")
            return model
        return replace(model, second_pass=earlier) if adapts else finished(model, earlier, earlier, data)
    hours = own.hours or (settings.hours or usual_hours(data)) / 4
    _log.info("Training the second pass")
    weights = _weights_of(checkpoint, len(data.units), has_heads)
    pace = _ADAPTING_PACE if adapts else 1.0
    network = fit_second_pass(
        data, checkpoint.sizes, checkpoint.tokenizer(), weights, hours, own.heads, settings.rooms, pace
    )
    trained = second_pass_of(network, checkpoint.tokenizer_file(), own.heads, data)
    if adapts and earlier and earlier.fusion.sources.keys() == trained.fusion.sources.keys():
        fusion = replace(earlier.fusion, sources=trained.fusion.sources)
        return replace(
            model, second_pass=replace(earlier, whisper=trained.whisper, voices=trained.voices, fusion=fusion)
        )
    return finished(model, trained, earlier, data)


def finished(model: Model, trained: SecondPass, earlier: SecondPass | None, data: TrainingData) -> Model:
    """What the held-out speakers are too few to tell stays as it was in the earlier second pass."""
    measured = {language: knowledge_of(nats) for language, nats in surprise_by_language(trained, data).items()}
    languages = {**(earlier.languages if earlier else {}), **measured}
    trained = replace(trained, languages={language: share for language, share in languages.items() if share})
    if earlier:
        fitted = {name: getattr(earlier, name) for name in ("background", "confidence", "judged_confidence")}
        trained = replace(trained, **fitted)
    if background := background_classifier(replace(model, second_pass=trained), data):
        trained = replace(trained, background=background)
    if (kept := weighed(model, trained, data)) is None:
        return model
    return with_second_confidence(replace(model, second_pass=kept), data)


def _weights_of(checkpoint: Checkpoint, n_units: int, has_heads: bool) -> dict[str, np.ndarray]:
    """Those of its weights that a network for so many units can start from."""
    parts = ["encoder", "decoder"]
    if isinstance(checkpoint, FineTuned):
        parts += ["frames", "background", "voice", *(["segments", "states"] if has_heads else [])]
    with torch.device("meta"):
        names = SecondPassNetwork(checkpoint.sizes, n_units).state_dict()
    with checkpoint.weights() as weights:
        return {name: weights(name) for name in names if name.partition(".")[0] in parts}


def second_pass_of(network: SecondPassNetwork, tokenizer: bytes, heads: HeadKinds, data: TrainingData) -> SecondPass:
    """It knows no language yet."""
    sources: dict[str, Source] = {f"second-{name}": each for name, each in segmental_sources(network.segments).items()}
    sources["second-hmm"] = _hmm_source(network, HmmObjective.of(data, HMM_STATES, STEP))
    weights = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    fusion = Fusion({name: sources[name] for name in _EXPONENTS[heads]}, _EXPONENTS[heads])
    matrix, bias = (np.concatenate([weights[f"background.{k}"], weights[f"voice.{k}"]]) for k in ("weight", "bias"))
    voices = Perceptron((as_half_precision(matrix.T),), (bias,))
    return SecondPass(FineTuned.of(network.sizes, weights, tokenizer), voices, fusion, _FIRST_PASS, _DECODER)


def _hmm_source(network: SecondPassNetwork, hmm: HmmObjective) -> Source:
    """In a search of segments a pause is one frame that repeats, so its states become one that never stays."""
    arrays = {name: as_half_precision(array) for name, array in exported(network.states).items()}
    members, log_priors = np.eye(len(hmm.log_priors), dtype=np.float32), hmm.log_priors.copy()
    members[:HMM_STATES, :HMM_STATES], log_priors[:HMM_STATES] = 1, np.logaddexp.reduce(log_priors[:HMM_STATES])
    self_loops = np.vstack([np.full(HMM_STATES, -30.0), hmm.self_loops[1:]])
    classifier = Perceptron((arrays["weight"],), (arrays["bias"],))
    return HmmSegments(ScaledPosteriors(classifier, members, log_priors), self_loops)
