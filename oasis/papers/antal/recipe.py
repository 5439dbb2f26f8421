"""Antal's system: one mixture for each phone, with explicit or implicit durations."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from oasis._support.checks import check_choices, check_ranges
from oasis.features.streaming import FrontEnd
from oasis.model import Model
from oasis.papers.antal.durations import DurationLimits
from oasis.papers.antal.follow_matrix import follow_matrix
from oasis.papers.common.aligned_frames import AlignedFrames, FrameSettings
from oasis.papers.common.assembly import MIXTURE_EXPONENT, SEGMENT_SEARCH, state_model
from oasis.papers.common.mel_cepstra import MelCepstra
from oasis.papers.common.short_time import ShortTime
from oasis.search.topology import LeftToRight
from oasis.sources.classifiers.mixtures import GaussianMixtures
from oasis.sources.classifiers.networks import log_sigmoid
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.data.records import TrainingData
from oasis.training.hmm.mixtures import fit_mixtures

Durations = Literal["implicit", "overall", "each-phone"]
_FRONT_END = ShortTime((MelCepstra(12, bands=28, zeroth=True),), window=0.02)


@dataclass(frozen=True)
class Settings(FrameSettings):
    front_end: FrontEnd = _FRONT_END
    gaussians: int = 32
    durations: Durations = "each-phone"  # Eq 16; "overall" is Eq 14 and "implicit" Eq 19
    beta: float = 17.0  # implicit: what a frame gains by staying in its phone
    shortest: int = 3  # overall, in frames
    longest: int = 50
    outliers: float = 0.03  # each-phone: the share of durations at each end that is ruled out; none in the paper
    follow_matrix: bool = True  # for --phones, in place of an n-gram

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choices(self, durations=Durations)
        check_ranges(self, gaussians=(1, 1024), beta=(0, 100), longest=(1, 500))
        check_ranges(self, shortest=(1, self.longest), outliers=(0, 0.4))


def train(data: TrainingData, settings: Settings) -> Model:
    corpus = AlignedFrames.for_training(data, settings)
    mixtures = fit_mixtures(corpus.frames, corpus.frame_units, corpus.n_units, settings.gaussians)
    return model_of(data, corpus, mixtures, settings)


def model_of(data: TrainingData, corpus: AlignedFrames, mixtures: GaussianMixtures, settings: Settings) -> Model:
    # Of all the ways to share out a probability, this one makes staying better than leaving by just beta.
    staying = log_sigmoid(np.full((corpus.n_units, 1), MIXTURE_EXPONENT * settings.beta))
    model = state_model("gmm-duration", data, settings, mixtures, MIXTURE_EXPONENT, LeftToRight(staying))
    if settings.follow_matrix:
        sentences = (utterance.alignment.units for utterance in data.training)
        model = replace(model, phone_ngram=follow_matrix(sentences, corpus.n_units))
    if settings.durations == "implicit":
        return model
    limits = _limits(corpus, settings)
    segmentation = Segmentation(int(limits.longest.max()))
    model = replace(model, topology=None, segmentation=segmentation, search=SEGMENT_SEARCH)
    return model.with_source("durations", limits)


def _limits(corpus: AlignedFrames, settings: Settings) -> DurationLimits:
    shortest, longest = np.full(corpus.n_units, settings.shortest), np.full(corpus.n_units, settings.longest)
    for unit in np.unique(corpus.units[corpus.units > 0]) if settings.durations == "each-phone" else ():
        own = corpus.durations[corpus.units == unit]
        shortest[unit], longest[unit] = np.quantile(own, (settings.outliers, 1 - settings.outliers), method="nearest")
    shortest[0] = 1  # other systems take a pause a frame at a time, and a fusion with them must stay possible
    return DurationLimits(shortest, longest)
