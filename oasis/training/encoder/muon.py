"""Muon (Jordan and others, 2024): momentum whose update is made orthogonal. It needs about half of AdamW's passes.

PyTorch's own always works in bfloat16, which most processors only emulate.
"""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import torch

from oasis.training.encoder.device import HAS_BFLOAT16

_MOMENTUM = 0.93
_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[torch.Tensor], rate: float, weight_decay: float, threads: Executor) -> None:
        super().__init__(matrices, {"lr": rate, "weight_decay": weight_decay})
        self._threads = threads

    def step(self) -> None:
        for group in self.param_groups:
            momenta = [self.state[each].setdefault("momentum", torch.zeros_like(each)) for each in group["params"]]
            list(self._threads.map(partial(_update, group["lr"], group["weight_decay"]), group["params"], momenta))


@torch.no_grad()
def _update(rate: float, weight_decay: float, matrix: torch.Tensor, momentum: torch.Tensor) -> None:
    assert matrix.grad is not None
    momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
    ahead = matrix.grad.lerp(momentum, _MOMENTUM)
    if HAS_BFLOAT16 or not ahead.is_cpu:
        update = _orthogonal(ahead.bfloat16() if HAS_BFLOAT16 else ahead)
    else:
        update = torch.from_numpy(_orthogonal(ahead.numpy()))
    matrix.mul_(1 - rate * weight_decay)
    # The factor gives the update the size of AdamW's, so that one learning rate serves both.
    matrix.add_(update, alpha=-rate * 0.2 * max(matrix.shape) ** 0.5)


def _orthogonal(matrix: Any) -> Any:
    """Takes a tensor, or an array, for which NumPy makes the symmetric products at half the cost."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    a, b, c = _NEWTON_SCHULZ
    gram = matrix @ matrix.T
    # The Gram matrix bounds the largest singular value more tightly than the matrix's own norm, which saves a round.
    scale = (gram * gram).sum() ** 0.5 + 1e-20
    matrix, gram = matrix / scale**0.5, gram / scale
    for round_ in range(4):
        gram = matrix @ matrix.T if round_ else gram
        matrix = a * matrix + (b * gram + c * (gram @ gram.T)) @ matrix
    return matrix
