"""How the second pass is trained: from Whisper's published weights, or from another model's second pass."""

from collections.abc import Mapping
from concurrent.futures import Executor
from copy import deepcopy
from functools import partial
from typing import Any, Literal

import numpy as np
import torch

from oasis.training.data.examples import ExampleSampler, Mixture
from oasis.training.data.records import TrainingData
from oasis.training.encoder.device import HAS_BFLOAT16
from oasis.training.encoder.fitting import LONG_TRAINING, Course, fit
from oasis.training.encoder.hmm import HmmObjective
from oasis.training.encoder.labels import STEP
from oasis.training.second_pass.batches import SecondPassBatches
from oasis.training.second_pass.losses import SecondPassLosses
from oasis.training.second_pass.network import HMM_STATES, SecondPassNetwork
from oasis.training.workspace import digest_of
from oasis.whisper.files import Sizes
from oasis.whisper.tokens import code_of

HeadKinds = Literal["segments", "hmm", "both"]

_ENCODER_RATE, _DECODER_RATE, _HEADS_RATE = 1e-4, 6e-5, 2e-3
# The decoder's words and grammar lie in these, and some hours of text could only narrow them.
_KEPT_IN_THE_DECODER = ("embed_", "fc1", "fc2")
_KEPT_IN_THE_ENCODER = ("embed_", "conv")
_BATCH_FRAMES, _UPDATE_STEPS = 1300, 2600
_LONG_UPDATE = 4  # times as large
_MMI_FROM = 0.1
_MIXTURE = Mixture(foreign=0.13, long=0.08)


def fit_second_pass(
    data: TrainingData,
    sizes: Sizes,
    tokenizer: Any,
    start: Mapping[str, np.ndarray],
    hours: float,
    heads: HeadKinds,
    rooms: str | None,
    pace: float = 1.0,
) -> SecondPassNetwork:
    """start: the weights to begin with. Those that it lacks are random. pace: a factor on the learning rates."""
    torch.manual_seed(data.seed)
    network = SecondPassNetwork(sizes, len(data.units))
    network.load_state_dict({name: torch.from_numpy(array) for name, array in start.items()}, strict=False)
    size = _LONG_UPDATE if hours > LONG_TRAINING else 1
    encoder_rate = _ENCODER_RATE * size**0.5  # the decoder's stays, or it would forget more
    rates: dict[float, list[torch.Tensor]] = {encoder_rate: [], _DECODER_RATE: [], _HEADS_RATE: []}
    for name, weight in network.named_parameters():
        rate, kept = {
            "encoder": (encoder_rate, _KEPT_IN_THE_ENCODER),
            "decoder": (_DECODER_RATE, _KEPT_IN_THE_DECODER),
        }.get(name.partition(".")[0], (_HEADS_RATE, ()))
        if weight.requires_grad_(not any(part in name for part in kept)).requires_grad:
            rates[rate].append(weight)
    anchor = deepcopy(network.encoder).requires_grad_(False)
    for name, weight in (*network.named_parameters(), *anchor.named_parameters()):
        if HAS_BFLOAT16 and not weight.requires_grad and weight.ndim == 2 and "positions" not in name:
            weight.data = weight.data.bfloat16()  # once, and not for each batch

    def optimisers(_: Executor) -> list[torch.optim.Optimizer]:
        groups = [{"params": weights, "lr": pace * rate} for rate, weights in rates.items()]
        return [torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.0, fused=True)]

    languages = {
        utterance.clip: tokenizer.token_to_id(f"<|{code_of(language)}|>")
        for utterance, language in (
            *((each, data.lexicon.language) for each in data.training),
            *((each, data.clips[each.clip].language) for each in data.foreign),
        )
    }
    hmm = None if heads == "segments" else HmmObjective.of(data, HMM_STATES, STEP)
    course = Course(
        name=f"second-pass-{heads}",
        start=digest_of(start),
        networks=[network, anchor],
        batches=partial(SecondPassBatches, sizes.num_mel_bins, tokenizer, languages, hours),
        losses=SecondPassLosses(network, anchor, heads != "hmm", hmm),
        optimisers=optimisers,
        batch_frames=_BATCH_FRAMES,
        update_steps=_UPDATE_STEPS * size,
        mmi_from=_MMI_FROM,
    )
    fit(course, data, hours, partial(ExampleSampler, data, hours, rooms, _MIXTURE))
    return network.float()
