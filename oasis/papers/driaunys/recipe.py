"""Averaged templates of the first, middle and last frames of a phone. The paper uses one part; fusing them is ours."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from oasis._support.checks import check_ranges
from oasis.errors import UsageError
from oasis.features.streaming import FrontEnd
from oasis.model import Model
from oasis.papers.common.aligned_frames import AlignedFrames, FrameSettings
from oasis.papers.common.assembly import segment_model
from oasis.papers.common.mel_cepstra import MelCepstra
from oasis.papers.common.moments import averages_over
from oasis.papers.common.short_time import LogEnergy, ShortTime
from oasis.papers.driaunys.templates import Part, part_of
from oasis.papers.driaunys.training import fit_templates
from oasis.sources import Fusion, Source
from oasis.training.classifiers.perceptrons import Labelled
from oasis.training.data.records import TrainingData

_FRONT_END = ShortTime((MelCepstra(12, bands=20), LogEnergy()), window=0.016, hop=0.00625)
_EXPONENT = 0.6  # of all parts together


@dataclass(frozen=True)
class Settings(FrameSettings):
    front_end: FrontEnd = _FRONT_END
    parts: tuple[Part, ...] = ("first", "middle", "last")
    length: int = 8  # frames that are averaged; the paper tries 2 to 8
    imagined: float = 500.0  # the prior count that shrinks each covariance to the pooled one; 0 in the paper
    determinants: bool = True  # the paper's distance lacks them, which favours the units that vary most

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, length=(1, 100), imagined=(0, 1e9))
        if not self.parts or not set(self.parts) <= set(get_args(Part)):
            raise UsageError(f"parts must list some of {', '.join(get_args(Part))}, not {self.parts}")


def train(data: TrainingData, settings: Settings) -> Model:
    corpus = AlignedFrames.for_training(data, settings)
    sources: dict[str, Source] = {}
    spans, units = _with_pauses_cut(corpus, 3 * settings.length)
    for part in settings.parts:
        averages = Labelled(averages_over(corpus.frames, part_of(spans, part, settings.length)), units)
        sources[part] = fit_templates(
            averages, corpus.n_units, part, settings.length, settings.imagined, settings.determinants
        )
    fusion = Fusion(sources, dict.fromkeys(sources, _EXPONENT / len(sources)))
    return segment_model("templates", data, settings, fusion, corpus.longest)


def _with_pauses_cut(corpus: AlignedFrames, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The search takes a pause in pieces, so its ends must not be learned as the ends of speech."""
    cuts = [np.arange(start, end, length) for start, end in corpus.spans[corpus.units == 0]]
    bounds = np.unique(np.concatenate([corpus.spans.ravel(), *cuts]))
    return np.stack([bounds[:-1], bounds[1:]], axis=1), corpus.frame_units[bounds[:-1]]
