"""The training loop, with checkpoints."""

import logging
import time
from collections import Counter
from collections.abc import Mapping

import numpy as np
import torch

from oasis._support.files import replacing
from oasis._support.progress import progress
from oasis.training.data.examples import ExampleSampler
from oasis.training.data.records import TrainingData
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.batches import batches
from oasis.training.encoder.losses import losses
from oasis.training.encoder.muon import Muon
from oasis.training.encoder.network import SegmentalNetwork, load_exported

_log = logging.getLogger(__name__)
Heads = Mapping[str, Mapping[str, np.ndarray]]

ROUNDS_IN_AN_HOUR = 5.2  # a round is one pool of examples
_LEARNING_RATE = 3e-3
_ADAPTING_RATE = 2e-4  # low, so that the sounds which a few recordings lack are not forgotten
_WEIGHT_DECAY = 0.06
_UPDATE_STEPS = 4500  # 90 seconds of audio
_MMI_FROM = 0.3  # share of the training after which sequence training joins in
_DECAY_FROM = 0.4
_SECONDS_BETWEEN_CHECKPOINTS = 60
_SOURCE_WEIGHTS = {"frames": 1.0, "neighbours": 0.15, "phone": 1.5, "anti-phone": 1.0}
_MMI_WEIGHTS = {"frames": 0.5, "neighbours": 0.05, "phone": 0.75, "anti-phone": 0.5, "mmi": 2.5}


def fit(
    data: TrainingData,
    architecture: Architecture,
    hours: float,
    start: Mapping[str, np.ndarray] | None = None,
    heads: Heads | None = None,
) -> SegmentalNetwork:
    """Train on `hours` of augmented examples, from random weights or from an encoder's. With heads too, only adapt."""
    torch.manual_seed(data.seed)
    torch.set_num_threads(data.jobs)
    torch.set_flush_denormal(True)
    network = SegmentalNetwork(len(data.units), architecture)
    if start is not None:
        load_exported(network.encoder, start)
    for name, arrays in (heads or {}).items():
        load_exported(getattr(network, name), arrays)
    matrices = {p for name, p in network.encoder.named_parameters() if p.ndim == 2 and name.endswith("weight")}
    optimisers = [
        Muon([p for p in network.parameters() if p in matrices], _LEARNING_RATE, _WEIGHT_DECAY),
        torch.optim.AdamW([p for p in network.parameters() if p not in matrices], betas=(0.9, 0.98), weight_decay=0.01),
    ]
    parts = [network, *optimisers]
    checkpoint, done = data.workspace.given(architecture, start is None).path("encoder", ".pt"), 0
    if checkpoint.exists():
        done, states = torch.load(checkpoint, weights_only=True)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
        _log.info("Resuming the encoder after %.1f of %.1f hours", done / ROUNDS_IN_AN_HOUR, hours)

    examples, bigram = ExampleSampler(data, data.training), _bigram(data)
    rounds, saved = max(1, round(hours * ROUNDS_IN_AN_HOUR)), time.monotonic()
    totals: Counter[str] = Counter()
    for round_ in progress(range(done, rounds), "Training the encoder", rounds, done):
        share = round_ / rounds
        warm_up, decay = (round_ + 1) / min(10, rounds / 10 + 1), (1 - share) / (1 - _DECAY_FROM)
        rate = min(warm_up, 1, decay)
        for group in (group for optimiser in optimisers for group in optimiser.param_groups):
            group["lr"] = (_ADAPTING_RATE if heads else _LEARNING_RATE) * rate
        rng = np.random.default_rng((data.seed, round_))
        totals.update(_train_round(network, optimisers, examples, bigram if share >= _MMI_FROM else None, rng))
        if time.monotonic() - saved > _SECONDS_BETWEEN_CHECKPOINTS or round_ + 1 == rounds:
            with replacing(checkpoint) as scratch:
                torch.save((round_ + 1, [part.state_dict() for part in parts]), scratch)
            steps = totals.pop("steps")
            _log.info("Loss for each step: %s", ", ".join(f"{k} {total / steps:.3f}" for k, total in totals.items()))
            totals, saved = Counter(), time.monotonic()
    return network


def _train_round(
    network: SegmentalNetwork,
    optimisers: list[torch.optim.Optimizer],
    examples: ExampleSampler,
    bigram: np.ndarray | None,
    rng: np.random.Generator,
) -> Counter[str]:
    weights = _SOURCE_WEIGHTS if bigram is None else _MMI_WEIGHTS
    pool = list(batches(examples, network.architecture.front_end, rng))
    steps = [batch.steps * len(batch.units) for batch in pool]
    totals = Counter(steps=sum(steps))
    n_updates = min(len(pool), max(1, round(sum(steps) / _UPDATE_STEPS)))
    for update in np.array_split(np.arange(len(pool)), n_updates):
        for index in update:
            found = losses(network, pool[index], bigram, rng)
            (torch.stack([weights[name] * loss for name, loss in found.items()]).sum() / _UPDATE_STEPS).backward()
            totals.update({name: loss.item() for name, loss in found.items()})
        if torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0).isfinite():
            for optimiser in optimisers:
                optimiser.step()
        network.zero_grad()
    return totals


def _bigram(data: TrainingData) -> np.ndarray:
    counts = np.ones((len(data.units), len(data.units)))
    for utterance in data.training:
        units = utterance.alignment.units
        np.add.at(counts, (units[:-1], units[1:]), 1)
    counts[:, 0] += 0.1 * counts.sum(axis=1)  # words are set alone, so pauses are commoner than in the corpus
    bigram = counts / counts.sum(axis=1, keepdims=True)
    bigram[0, 0] = 1
    return bigram
