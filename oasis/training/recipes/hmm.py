"""The baseline of section 7: three-state monophones, each state a mixture of Gaussians over 39 MFCC."""

from dataclasses import dataclass, field

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.mfcc import Mfcc
from oasis.features.streaming import FrontEnd
from oasis.model import Model
from oasis.search import Beam, Product, Search, StackSize
from oasis.search.topology import LeftToRight
from oasis.sources import Fusion
from oasis.sources.hmm import HmmStates
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.data.frames import StoredFrames
from oasis.training.data.recordings import balanced
from oasis.training.data.records import TrainingData
from oasis.training.hmm.monophones import fit_monophones

_EXPONENT = 0.25  # frames are not independent, so their product overstates the evidence


@dataclass(frozen=True)
class Settings:
    front_end: FrontEnd = field(default_factory=Mfcc)
    states: int = 3  # in each unit
    gaussians: int = 15  # in each state
    passes: int = 4  # of Baum-Welch
    hours: float = 9.0  # the same utterances as the `segmental` recipe takes
    degraded: bool = True  # add noise to some clips, and narrow a third to the telephone band

    def __post_init__(self) -> None:
        check_ranges(self, states=(1, 10), gaussians=(1, 512), passes=(0, 100), hours=(0.001, np.inf))


def train(data: TrainingData, settings: Settings) -> Model:
    chosen = balanced(data.training, settings.hours, np.random.default_rng(data.seed))
    frames = StoredFrames(data, chosen, settings.front_end, settings.degraded)
    shape = len(data.units), settings.states, settings.gaussians
    place = data.workspace.given([each.clip for each in chosen], settings.front_end, settings.degraded)
    hmm = fit_monophones(frames, settings.front_end.step, shape, settings.passes, place)
    self_loops = hmm.self_loops.reshape(shape[:2])
    return Model(
        system="hmm",
        units=data.units,
        lexicon=data.lexicon,
        front_end=settings.front_end,
        fusion=Fusion({"states": HmmStates(hmm.emissions, self_loops)}, {"states": _EXPONENT}),
        segmentation=Segmentation(1),
        topology=LeftToRight(self_loops),
        search=Search(Product(1.0, 0.0), pruning=(Beam(60.0), StackSize(1500))),
        phone_search=Search(Product(1.0, 0.0), pruning=(Beam(14.0), StackSize(400))),
    )
