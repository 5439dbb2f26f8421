"""Gives a source a front end of its own, such as a pretrained network, beside the model's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from oasis.features.joined import Joined, frames_in_a_step
from oasis.features.streaming import RATE, FrontEnd
from oasis.sources.columns import OnColumns
from oasis.sources.protocols import Source
from oasis.sources.tables.segmentation import Segmentation


def side_by_side(
    front_end: FrontEnd, sources: Mapping[str, Source], segmentation: Segmentation, name: str, own: FrontEnd
) -> tuple[FrontEnd, dict[str, Source], Segmentation]:
    """The parts of a model in which source `name` is new. Every source still gets only the frames that it knows."""
    width = front_end.begin().push(np.zeros(RATE // 4, np.float32), True).shape[1]
    wrapped: dict[str, Source] = {old: OnColumns(part, 1, 0, width) for old, part in sources.items()}
    wrapped[name] = OnColumns(sources[name], frames_in_a_step(own, front_end.step), width)
    if segmentation.boundaries is not None:
        segmentation = replace(segmentation, boundaries=OnColumns(segmentation.boundaries, 1, 0, width))
    return Joined((front_end, own), front_end.step), wrapped, segmentation
