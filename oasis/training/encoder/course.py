"""How the streaming encoder is trained, whichever heads it has."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch

from oasis.training.data.examples import ExampleSampler
from oasis.training.data.records import TrainingData
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.batches import Batch, batch_of
from oasis.training.encoder.fitting import LONG_TRAINING, Course, fit
from oasis.training.encoder.muon import Muon
from oasis.training.encoder.network import load_exported
from oasis.training.encoder.rounds import Batches
from oasis.training.encoder.teacher import Teacher
from oasis.training.workspace import digest_of

Heads = Mapping[str, Mapping[str, np.ndarray]]

LEARNING_RATE = 3e-3  # from random weights
_WEIGHT_DECAY = 0.06
_BATCH_FRAMES = 2400
_UPDATE_STEPS = 4500  # 90 seconds of audio
_MMI_FROM = 0.45


class Objective(NamedTuple):
    """The heads on the encoder, and what they learn."""

    name: str  # of its checkpoints
    network: Callable[[Architecture], Any]
    losses: Callable[[Any, Batch, torch.Tensor | None], dict[str, torch.Tensor]]
    teacher: Teacher | None = None
    rooms: str | None = None  # a corpus of measured impulse responses


def fit_encoder(
    data: TrainingData,
    objective: Objective,
    architecture: Architecture,
    hours: float,
    learning_rate: float,
    start: Mapping[str, np.ndarray] | None = None,
    heads: Heads | None = None,
) -> Any:
    """From random weights, or from an encoder's and perhaps its heads'."""
    torch.manual_seed(data.seed)
    network = objective.network(architecture)
    if start is not None:
        load_exported(network.encoder, start)
    for name, arrays in (heads or {}).items():
        load_exported(getattr(network, name), arrays)

    def batches(examples: ExampleSampler) -> Batches:
        return partial(batch_of, examples, architecture.front_end, objective.teacher)

    def optimisers(threads: Executor) -> list[torch.optim.Optimizer]:
        matrices = [p for name, p in network.encoder.named_parameters() if p.ndim == 2 and name.endswith("weight")]
        others = [p for p in network.parameters() if not any(p is matrix for matrix in matrices)]
        adam = torch.optim.AdamW(others, learning_rate, betas=(0.9, 0.98), weight_decay=0.01)
        return [Muon(matrices, learning_rate, _WEIGHT_DECAY, threads), adam]

    course = Course(
        name=objective.name,
        start=digest_of(start or {}),
        networks=[network],
        batches=batches,
        losses=partial(objective.losses, network),
        optimisers=optimisers,
        batch_frames=_BATCH_FRAMES,
        update_steps=_UPDATE_STEPS * (2 if hours > LONG_TRAINING else 1),
        mmi_from=_MMI_FROM,
    )
    data = replace(data, workspace=data.workspace.given(architecture, objective.teacher and objective.teacher.which))
    fit(course, data, hours, partial(ExampleSampler, data, hours, objective.rooms))
    return network
