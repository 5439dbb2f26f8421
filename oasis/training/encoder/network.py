"""The encoder and its three heads in PyTorch. `oasis/features/encoder.py` runs the same network with NumPy."""

from typing import Any

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from oasis.features.pooling import Parts, pool, split_in_thirds, thirds_and_edges
from oasis.training import kernels
from oasis.training.encoder import device
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.labels import LONGEST


class Pointwise(nn.Linear):
    """A linear layer over the last axis."""

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        return linear(rows, self.weight, self.bias)


def linear(rows: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor | None) -> torch.Tensor:
    if torch.is_autocast_enabled(rows.device.type) or not (rows.is_cpu or device.HAS_BFLOAT16):
        return functional.linear(rows, weight, bias)
    if device.HAS_BFLOAT16:
        with device.in_bfloat16():
            return functional.linear(rows, weight, bias).float()
    return _Linear.apply(rows.flatten(0, -2), weight, bias).unflatten(0, rows.shape[:-1])


class Block(nn.Module):
    def __init__(self, width: int, taps: int, ahead: int) -> None:
        super().__init__()
        self.behind, self.ahead = taps - 1 - ahead, ahead
        initial = 0.3 * torch.randn(taps, width)
        initial[self.behind] += 0.5  # the present frame
        self.taps = nn.Parameter(initial)
        self.widen, self.narrow = Pointwise(width, 2 * width), Pointwise(2 * width, width)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        mixed = _Depthwise.apply(functional.pad(rows, (0, 0, self.behind, self.ahead)), self.taps.to(rows.dtype))
        return rows + self.narrow(torch.relu(self.widen(_normalise(mixed))))


class EncoderNetwork(nn.Module):
    def __init__(self, architecture: Architecture) -> None:
        super().__init__()
        constants, (first_maps, second_maps) = architecture.front_end, architecture.maps
        deep, fine, taps = architecture.deep_width, architecture.fine_width, architecture.taps
        local = second_maps * constants.mel_bands // 4
        self.first = nn.Conv2d(2, first_maps, (4, 4), (2, 2), 1)
        self.second = nn.Conv2d(first_maps, second_maps, (3, 4), (1, 2), 1)
        self.down = Pointwise(2 * local, deep)
        self.up = Pointwise(deep, 2 * fine)
        self.skip = Pointwise(local, fine)
        self.deep = nn.Sequential(*(Block(deep, taps, ahead) for ahead in constants.deep_lookahead))
        self.fine = Block(fine, taps, constants.fine_lookahead)
        for layer in (self.first, self.second, self.down):
            nn.init.kaiming_normal_(layer.weight)

    def forward(self, views: torch.Tensor) -> torch.Tensor:
        """(batch, n_frames, n_bands, 2) to (batch, n_frames / 2, width). Four must divide n_frames."""
        with device.in_bfloat16():
            maps = torch.relu(self.second(torch.relu(self.first(views.permute(0, 3, 1, 2)))))
            local = maps.permute(0, 2, 3, 1).flatten(2)
            batch, steps, width = local.shape
            deep = self.deep(self.down(local.reshape(batch, steps // 2, 2 * width)))
            fine = self.fine(self.up(_normalise(deep)).reshape(batch, steps, -1) + self.skip(local))
        return _normalise(fine.float())


class SegmentHead(nn.Module):
    """Classifies a segment from its thirds, its two edges and its duration."""

    def __init__(self, width: int, hidden: int, outputs: int) -> None:
        super().__init__()
        self.parts = thirds_and_edges(LONGEST)
        self.project = Pointwise(width, 5 * hidden, bias=False)
        self.durations = nn.Parameter(torch.zeros(LONGEST + 1, hidden))
        self.output = Pointwise(hidden, outputs)

    def forward(self, frames: torch.Tensor, spans: torch.Tensor) -> torch.Tensor:
        pooled = _pooled(self.project(frames).unflatten(1, (5, -1)), spans, self.parts)
        durations = functional.embedding(spans[:, 1] - spans[:, 0], self.durations)
        return self.output(torch.relu(pooled + durations))


class SegmentalHeads(nn.Module):
    """The three sources, over any encoder's frames."""

    def __init__(self, n_units: int, width: int, phone_hidden: int, anti_phone_hidden: int) -> None:
        super().__init__()
        self.states = Pointwise(width, 3 * n_units - 2)  # one state for silence, then three for each phone
        self.phone = SegmentHead(width, phone_hidden, n_units)
        self.anti_phone = SegmentHead(width, anti_phone_hidden, 1)
        self.neighbours = Pointwise(width, 2 * n_units)  # the phones before and after: a training aid only

    def frame_scores(self, log_states: torch.Tensor, spans: torch.Tensor) -> torch.Tensor:
        """What the frame source gives each unit on each span."""
        by_third = torch.cat([log_states[:, :1].expand(-1, 2), log_states], dim=1).unflatten(1, (-1, 3))
        return _pooled(by_third.transpose(1, 2), spans, split_in_thirds(LONGEST))


class SegmentalNetwork(SegmentalHeads):
    def __init__(self, n_units: int, architecture: Architecture, target_width: int = 0) -> None:
        super().__init__(n_units, architecture.fine_width, architecture.phone_hidden, architecture.anti_phone_hidden)
        self.architecture, self.encoder = architecture, EncoderNetwork(architecture)
        if target_width:
            self.imitation = Pointwise(architecture.fine_width, target_width)  # of a teacher: a training aid only


def exported(module: nn.Module) -> dict[str, np.ndarray]:
    """The weights as NumPy runs them: every matrix as (n_inputs, n_outputs)."""
    arrays = {}
    for name, weight in module.state_dict().items():
        if name.endswith("weight"):
            weight = (weight.permute(0, 2, 3, 1).flatten(1) if weight.ndim == 4 else weight).T
        arrays[name] = weight.contiguous().numpy().copy()
    return arrays


def load_exported(module: nn.Module, arrays: Any) -> None:
    """The reverse of `exported`."""
    for name, weight in module.state_dict().items():
        target = weight.permute(0, 2, 3, 1) if weight.ndim == 4 else weight
        stored = torch.from_numpy(np.array(arrays[name]))
        target.copy_((stored.T if name.endswith("weight") else stored).reshape(target.shape))


def _normalise(rows: torch.Tensor) -> torch.Tensor:
    return functional.layer_norm(rows, rows.shape[-1:])


def _pooled(values: torch.Tensor, spans: torch.Tensor, parts: Parts) -> torch.Tensor:
    return _Pool.apply(values, spans.numpy(), parts) if values.is_cpu else _pooled_by_lookup(values, spans, parts)


def _pooled_by_lookup(values: torch.Tensor, spans: torch.Tensor, parts: Parts) -> torch.Tensor:
    """`pool` for a GPU: each part is the difference of two rows in a table of prefix sums."""
    _, n_parts, width = values.shape
    sums = functional.pad(values.flatten(1).T, (1, 0)).cumsum(1).T.reshape(-1, width)  # quickest along the last axis
    rows = device.on_device(np.hstack([parts.first, parts.stop]) * n_parts + np.tile(np.arange(n_parts), 2))
    weights, durations = device.on_device(np.hstack([-parts.weight, parts.weight])), spans[:, 1] - spans[:, 0]
    return functional.embedding_bag(
        spans[:, :1] * n_parts + rows[durations], sums, mode="sum", per_sample_weights=weights[durations]
    )


class _Linear(torch.autograd.Function):
    """Multiplies with NumPy, whose BLAS is a quarter faster than PyTorch's on AMD processors."""

    @staticmethod
    def forward(context: Any, rows: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor | None) -> torch.Tensor:
        context.save_for_backward(rows, weight)
        product = torch.from_numpy(rows.detach().numpy() @ weight.detach().numpy().T)
        return product if bias is None else product.add_(bias)

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        rows, weight = (saved.detach().numpy() for saved in context.saved_tensors)
        outer = gradient.contiguous().numpy()
        of_weight = torch.from_numpy(outer.T @ rows) if context.needs_input_grad[1] else None
        of_bias = gradient.sum(0) if context.needs_input_grad[2] else None
        return torch.from_numpy(outer @ weight), of_weight, of_bias


class _Depthwise(torch.autograd.Function):
    """A depthwise convolution over time. PyTorch's grouped convolution has a slower gradient."""

    @staticmethod
    def forward(context: Any, padded: torch.Tensor, taps: torch.Tensor) -> torch.Tensor:
        context.save_for_backward(padded, taps)
        steps = padded.shape[1] - len(taps) + 1
        mixed = padded[:, :steps] * taps[0]
        for k in range(1, len(taps)):
            mixed.addcmul_(padded[:, k : k + steps], taps[k])
        return mixed

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        padded, taps = context.saved_tensors
        steps, spread = gradient.shape[1], torch.zeros_like(padded)
        for k in range(len(taps)):
            spread[:, k : k + steps].addcmul_(gradient, taps[k])
        return spread, torch.stack([(gradient * padded[:, k : k + steps]).sum((0, 1)) for k in range(len(taps))])


class _Pool(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, values: torch.Tensor, spans: np.ndarray, parts: Parts) -> torch.Tensor:
        context.shape, context.spans, context.parts = values.shape, np.ascontiguousarray(spans, np.int64), parts
        return torch.from_numpy(pool(values.detach().numpy(), spans, parts))

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        n_frames, *rest = context.shape
        spread, parts = np.zeros((n_frames + 1, *rest), np.float32), context.parts
        kernels.spread_gradient(
            gradient.contiguous().numpy(), context.spans, parts.first, parts.stop, parts.weight, spread
        )
        return torch.from_numpy(spread[:-1]), None, None
