"""Sequence training by maximum mutual information (MMI): the log posterior of the true phone string.

The numerator sums over the segmentations of the true phones, and the denominator over all strings of a phone bigram
too. Silence is a segment of one step that repeats, so each path is counted once.
"""

import torch
from torch.nn import functional

from oasis.training.encoder.device import in_double_precision

SLACK = 4  # steps by which a true boundary may move
_IMPOSSIBLE = -1e5  # nats; an infinity would have no gradient


def mmi_gradient(
    table: torch.Tensor, units: torch.Tensor, bounds: torch.Tensor, bigram: torch.Tensor
) -> tuple[torch.Tensor, torch.Tensor]:
    """The sum of the examples' losses, and its derivative. An example that no true path fits adds nothing.

    table: (n_examples, n_steps, longest, n_units), indexed by a segment's last step and its duration less one.
    units, bounds: as in `Labels`. bigram: (n_units, n_units) probabilities, with 1 for silence after silence.
    """
    scores = table.detach().requires_grad_()
    log_true = _numerator(scores, units, bounds, bigram)
    (true_occupancy,) = torch.autograd.grad(log_true.sum(), scores)
    # Every path has as many steps. So with the true paths' mean taken from each, the sum stays within range.
    durations = torch.arange(1, table.shape[2] + 1, device=table.device)[:, None]
    log_true, scores = log_true.detach(), scores.detach()
    levelled = scores - (log_true / table.shape[1])[:, None, None, None] * durations
    losses, occupancy = _denominator(in_double_precision(levelled).exp(), in_double_precision(bigram))
    losses, occupancy = losses.to(table), occupancy.to(table)
    fits = (log_true > _IMPOSSIBLE / 2) & losses.isfinite() & occupancy.sum((1, 2, 3)).isfinite()
    return losses.where(fits, 0).sum(), (occupancy - true_occupancy).where(fits[:, None, None, None], 0)


def _numerator(table: torch.Tensor, units: torch.Tensor, bounds: torch.Tensor, bigram: torch.Tensor) -> torch.Tensor:
    """Each true segment is a matrix from its possible starts to its possible ends, and the string is their product."""
    _, n_steps, longest, n_units = table.shape
    moved = bounds[:, :, None] + torch.arange(-SLACK, SLACK + 1, device=table.device)
    start, end, unit = moved[:, :-1, :, None], moved[:, 1:, None, :], units[:, :, None, None]
    duration = end - start
    cells = ((end - 1).clamp(0, n_steps - 1) * longest + (duration - 1).clamp(0, longest - 1)) * n_units
    phones = table.flatten(1).gather(1, (cells + unit.clamp(min=0)).flatten(1)).view_as(cells)
    silence = functional.pad(table[:, :, 0, 0].cumsum(1), (1, 0))
    silence = silence.gather(1, moved.clamp(0, n_steps).flatten(1)).view_as(moved)
    scores = phones.where(unit > 0, silence[:, 1:, None, :] - silence[:, :-1, :, None])
    scores = scores + bigram[functional.pad(units, (1, -1)), units].log()[:, :, None, None]
    fits = (start >= 0) & (duration > 0) & (end <= n_steps) & ((unit == 0) | (duration <= longest))
    identity = _IMPOSSIBLE * (1 - torch.eye(2 * SLACK + 1, device=table.device))
    matrices = scores.where(fits, _IMPOSSIBLE).where(unit >= 0, identity)
    while matrices.shape[1] > 1:  # in pairs, which takes few calls
        left, right, odd = matrices[:, :-1:2], matrices[:, 1::2], matrices[:, matrices.shape[1] // 2 * 2 :]
        matrices = torch.cat([(left[..., None] + right[:, :, None]).logsumexp(3), odd], dim=1)
    return matrices[:, 0, SLACK, SLACK]


def _denominator(odds: torch.Tensor, bigram: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """The log of all paths' weight, and each segment's share of it.

    The backward pass is the forward one in reversed time, so one loop makes both.
    """
    n_examples, n_steps, longest, n_units = odds.shape
    odds[:, :, 1:, 0] = 0
    by_end = odds.permute(1, 2, 0, 3)
    steps, extra = torch.arange(n_steps, device=odds.device)[:, None], torch.arange(longest, device=odds.device)
    by_start = by_end[(steps.flip(0) + extra).clamp(max=n_steps - 1), extra]
    sums, bigrams = odds.new_zeros(longest + n_steps, 2, n_examples, n_units), torch.stack([bigram, bigram.T])
    sums[longest - 1, 0], sums[longest - 1, 1] = bigram[0], 1
    for step, ending in enumerate(torch.stack([by_end, by_start], dim=2).flip(1)):
        torch.bmm((sums[step : step + longest] * ending).sum(0), bigrams, out=sums[step + longest])
    entering, after = sums[longest - 1 + steps - extra, 0], sums[longest - 1 : -1, 1].flip(0)
    through = (entering * by_end * after[:, None]).permute(2, 0, 1, 3)
    total = through[:, -1].sum((1, 2))
    return total.log(), through / total[:, None, None, None]
