"""Puts a recipe's sources together as a model, with search settings that suit sums over frames."""

from math import ceil

from oasis.features.joined import Joined, frames_in_a_step
from oasis.model import Model
from oasis.papers.common.aligned_frames import FrameSettings
from oasis.search import Beam, Product, Search, StackSize
from oasis.search.topology import Topology
from oasis.sources import Fusion, Source
from oasis.sources.columns import OnColumns
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.data.records import TrainingData

SEARCH = Search(Product(1.0, 0.0), pruning=(Beam(60.0), StackSize(1500)))
SEGMENT_SEARCH = Search(Product(1.0, 2.0), pruning=(Beam(40.0), StackSize(500)))  # where no transition is paid for
PHONE_SEARCH = Search(Product(1.0, 0.0), pruning=(Beam(14.0), StackSize(400)))
MIXTURE_EXPONENT = 0.25  # frames are not independent, so their product overstates the evidence
_GRID = 0.02  # seconds


def state_model(
    system: str, data: TrainingData, settings: FrameSettings, source: Source, exponent: float, topology: Topology
) -> Model:
    """A model whose one source scores single frames, and whose topology lets them repeat."""
    fusion = Fusion({"states": source}, {"states": exponent})
    parts = settings.front_end, fusion, Segmentation(1), SEARCH, PHONE_SEARCH, topology
    return Model(system, data.units, data.lexicon, *parts)


def segment_model(system: str, data: TrainingData, settings: FrameSettings, fusion: Fusion, longest: int) -> Model:
    """A model whose sources score whole units, of up to `longest` frames, on a grid of about 20 ms."""
    group = frames_in_a_step(settings.front_end, _GRID)
    front_end = Joined((settings.front_end,), group * settings.front_end.step)
    fusion = Fusion({name: OnColumns(source, group) for name, source in fusion.sources.items()}, fusion.exponents)
    segmentation = Segmentation(ceil(longest / group))
    return Model(system, data.units, data.lexicon, front_end, fusion, segmentation, SEGMENT_SEARCH, PHONE_SEARCH)
