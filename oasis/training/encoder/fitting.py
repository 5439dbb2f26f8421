"""The training loop, with checkpoints."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from oasis._support.files import replacing
from oasis._support.progress import progress
from oasis.training.data.examples import ExampleSampler
from oasis.training.data.records import TrainingData
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.batches import Batch, Bucket, batch_of, buckets
from oasis.training.encoder.muon import Muon
from oasis.training.encoder.network import load_exported
from oasis.training.encoder.teacher import Teacher
from oasis.training.workspace import digest_of

_log = logging.getLogger(__name__)
Heads = Mapping[str, Mapping[str, np.ndarray]]

ROUNDS_IN_AN_HOUR = 5.2  # a round is one pool of examples
LEARNING_RATE = 3e-3  # from random weights
_PASSES, _MOST_HOURS = 14, 210
_WEIGHT_DECAY = 0.06
_UPDATE_STEPS = 4500  # 90 seconds of audio
_LONG_TRAINING = 150  # hours; beyond it updates are twice as large, which halves the cost of the optimiser
_MMI_FROM = 0.45  # share of the training after which sequence training joins in
_DECAY_FROM = 0.4
_SECONDS_BETWEEN_CHECKPOINTS = 60
_SOURCE_WEIGHTS = {"frames": 1.0, "neighbours": 0.15, "phone": 1.5, "anti-phone": 1.0, "teacher": 3.0}
_MMI_WEIGHTS = {"frames": 0.5, "neighbours": 0.05, "phone": 0.75, "anti-phone": 0.5, "teacher": 1.5, "mmi": 2.5}


class Objective(NamedTuple):
    """The heads on the encoder, and what they learn."""

    name: str  # of its checkpoints
    network: Callable[[Architecture], Any]
    losses: Callable[[Any, Batch, np.ndarray | None, np.random.Generator], dict[str, torch.Tensor]]
    teacher: Teacher | None = None


def usual_hours(data: TrainingData) -> float:
    corpus_hours = sum(utterance.alignment.bounds[-1] for utterance in data.training) / 360_000
    return min(_PASSES * corpus_hours, _MOST_HOURS)


def fit(
    data: TrainingData,
    objective: Objective,
    architecture: Architecture,
    hours: float,
    learning_rate: float,
    start: Mapping[str, np.ndarray] | None = None,
    heads: Heads | None = None,
) -> Any:
    """Train on `hours` of augmented examples, from random weights, or from an encoder's and perhaps its heads'."""
    torch.manual_seed(data.seed)
    network = objective.network(architecture)
    if start is not None:
        load_exported(network.encoder, start)
    for name, arrays in (heads or {}).items():
        load_exported(getattr(network, name), arrays)
    update_steps = _UPDATE_STEPS * (2 if hours > _LONG_TRAINING else 1)
    with _threads(data.jobs) as threads:
        trainer = _Trainer(network, objective, update_steps, threads)
        checkpoint, done = data.workspace.given(architecture, start is None).path(objective.name, ".pt"), 0
        if checkpoint.exists():
            done, states = torch.load(checkpoint, weights_only=True)
            for part, state in zip(trainer.parts, states, strict=True):
                part.load_state_dict(state)
            _log.info("Resuming the encoder after %.1f of %.1f hours", done / ROUNDS_IN_AN_HOUR, hours)

        bigram, rounds, saved = _bigram(data), max(1, round(hours * ROUNDS_IN_AN_HOUR)), time.monotonic()
        if done >= rounds:
            return network
        examples, totals = ExampleSampler(data, hours), Counter[str]()
        # The stages of a long training share a seed, so that they hold out the same speakers, but not their examples.
        stage = digest_of(start) if start and heads else 0
        for round_ in progress(range(done, rounds), "Training the encoder", rounds, done):
            share = round_ / rounds
            warm_up, decay = (round_ + 1) / min(10, rounds / 10 + 1), (1 - share) / (1 - _DECAY_FROM)
            rate, rng = learning_rate * min(warm_up, 1, decay), np.random.default_rng((data.seed, round_, stage))
            totals.update(trainer.train_round(examples, rate, bigram if share >= _MMI_FROM else None, rng))
            if time.monotonic() - saved > _SECONDS_BETWEEN_CHECKPOINTS or round_ + 1 == rounds:
                with replacing(checkpoint) as scratch:
                    torch.save((round_ + 1, [part.state_dict() for part in trainer.parts]), scratch)
                steps = totals.pop("steps")
                _log.info("Loss for each step: %s", ", ".join(f"{k} {loss / steps:.3f}" for k, loss in totals.items()))
                totals, saved = Counter(), time.monotonic()
    return network


@contextmanager
def _threads(count: int) -> Iterator[Executor]:
    """Each takes whole batches. The matrices are too small for several threads to share one product well."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1), ThreadPoolExecutor(count, "", torch.set_flush_denormal, (True,)) as threads:
            yield threads
    finally:
        torch.set_num_threads(before)


class _Trainer:
    def __init__(self, network: Any, objective: Objective, update_steps: int, threads: Executor):
        self._network, self._update_steps, self._threads = network, update_steps, threads
        self._weights, self._objective = list(network.parameters()), objective
        matrices = {p for name, p in network.encoder.named_parameters() if p.ndim == 2 and name.endswith("weight")}
        self._optimisers = [
            Muon([p for p in self._weights if p in matrices], _WEIGHT_DECAY, threads),
            torch.optim.AdamW([p for p in self._weights if p not in matrices], betas=(0.9, 0.98), weight_decay=0.01),
        ]
        self.parts: list[Any] = [network, *self._optimisers]  # all that a checkpoint holds

    def train_round(
        self, examples: ExampleSampler, learning_rate: float, bigram: np.ndarray | None, rng: np.random.Generator
    ) -> Counter[str]:
        """Returns each loss's sum, and the number of steps. Neither depends on the number of threads."""
        for group in (group for optimiser in self._optimisers for group in optimiser.param_groups):
            group["lr"] = learning_rate
        pool = buckets(examples, rng)
        totals = Counter(steps=sum(bucket.steps for bucket in pool))
        n_updates = min(len(pool), max(1, round(totals["steps"] / self._update_steps)))
        for update in np.array_split(np.arange(len(pool)), n_updates):
            largest_first = sorted((pool[index] for index in update), key=lambda bucket: -bucket.steps)
            for found, gradients in self._threads.map(partial(self._gradients, examples, bigram), largest_first):
                totals.update(found)
                for weight, gradient in zip(self._weights, gradients, strict=True):
                    weight.grad = gradient.clone() if weight.grad is None else weight.grad.add_(gradient)
            if torch.nn.utils.clip_grad_norm_(self._weights, 2.0).isfinite():
                for optimiser in self._optimisers:
                    optimiser.step()
            self._network.zero_grad()
        return totals

    def _gradients(
        self, examples: ExampleSampler, bigram: np.ndarray | None, bucket: Bucket
    ) -> tuple[dict[str, Any], Sequence[torch.Tensor]]:
        rng, shares = np.random.default_rng(bucket.seed), _SOURCE_WEIGHTS if bigram is None else _MMI_WEIGHTS
        batch = batch_of(bucket, examples, self._network.architecture.front_end, self._objective.teacher, rng)
        found = self._objective.losses(self._network, batch, bigram, rng)
        total = torch.stack([shares[name] * loss for name, loss in found.items()]).sum() / self._update_steps
        return {name: loss.item() for name, loss in found.items()}, torch.autograd.grad(total, self._weights)


def _bigram(data: TrainingData) -> np.ndarray:
    counts = np.ones((len(data.units), len(data.units)))
    for utterance in data.training:
        units = utterance.alignment.units
        np.add.at(counts, (units[:-1], units[1:]), 1)
    counts[:, 0] += 0.1 * counts.sum(axis=1)  # words are set alone, so pauses are commoner than in the corpus
    bigram = counts / counts.sum(axis=1, keepdims=True)
    bigram[0, 0] = 1
    return bigram
