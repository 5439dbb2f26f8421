"""Sequence training for an HMM, by lattice-free MMI: the counterpart of `mmi.py`, with the same bigram and slack."""

from typing import NamedTuple

import torch
from torch.nn import functional

from oasis.training.encoder.device import in_double_precision
from oasis.training.encoder.mmi import SLACK


class _Graphs(NamedTuple):
    """One graph of units for each example. All have as many nodes, and a node with no frames is never reached."""

    units: torch.Tensor  # (n_graphs, n_nodes)
    first: torch.Tensor  # the frames [first, stop) in which a node may be occupied
    stop: torch.Tensor
    initial: torch.Tensor
    final: torch.Tensor
    follows: torch.Tensor  # (n_graphs, n_nodes, n_nodes): weights


def hmm_mmi_gradient(
    scores: torch.Tensor, units: torch.Tensor, bounds: torch.Tensor, bigram: torch.Tensor, staying: torch.Tensor
) -> tuple[torch.Tensor, torch.Tensor]:
    """The sum of the examples' losses, and its derivative. An example that no true path fits adds nothing.

    scores: (n_examples, n_steps, n_units * n_states). staying: (n_units, n_states) probabilities.
    units, bounds: as in `Labels`. bigram: the weight of each unit after each. Its first row serves the start too.
    """
    odds = in_double_precision(scores.detach() - scores.detach().amax(2, keepdim=True)).clamp(min=-60).exp()
    bigram, staying, n_nodes = bigram.to(odds), staying.to(odds), max(units.shape[1], len(bigram))
    true = _true_graphs(units.to(odds.device), bounds.to(odds.device), bigram, n_nodes)
    both = _Graphs(*map(torch.cat, zip(true, _free_graphs(bigram, len(odds), odds.shape[1], n_nodes), strict=True)))
    (log_true, log_all), (true_occupancy, occupancy) = (
        each.chunk(2) for each in _occupancy(both, odds.repeat(2, 1, 1), staying)
    )
    fits = log_true.isfinite() & true_occupancy.sum((1, 2)).isfinite()
    loss, gradient = (log_all - log_true).where(fits, 0), (occupancy - true_occupancy).where(fits[:, None, None], 0)
    return loss.sum().to(scores), gradient.to(scores)


def _true_graphs(units: torch.Tensor, bounds: torch.Tensor, bigram: torch.Tensor, n_nodes: int) -> _Graphs:
    spare = (0, n_nodes - units.shape[1])
    units, bounds = functional.pad(units, spare, value=-1), functional.pad(bounds, spare)
    is_said, nodes, units = units >= 0, torch.arange(n_nodes, device=units.device), units.clamp(min=0)
    return _Graphs(
        units,
        bounds[:, :-1] - SLACK,
        (bounds[:, 1:] + SLACK) * is_said,
        bigram[0, units] * (nodes == 0),
        (nodes == is_said.sum(1, keepdim=True) - 1).to(bigram),
        bigram[units[:, :-1], units[:, 1:]].diag_embed(1),
    )


def _free_graphs(bigram: torch.Tensor, count: int, n_steps: int, n_nodes: int) -> _Graphs:
    nodes, follows = torch.arange(n_nodes, device=bigram.device), functional.pad(bigram, (0, n_nodes - len(bigram)) * 2)
    is_unit = nodes < len(bigram)
    one = nodes * is_unit, 0 * nodes, n_steps * is_unit, follows[0], is_unit.to(bigram), follows
    return _Graphs(*(each.expand(count, *each.shape) for each in one))


def _occupancy(graphs: _Graphs, odds: torch.Tensor, staying: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """The log of all paths' weight, and each state's share of it in each frame. Each node is a chain of states."""
    n_states, times = staying.shape[1], torch.arange(odds.shape[1], device=odds.device)[:, None]
    chain = torch.arange(n_states, device=odds.device)
    states = (n_states * graphs.units[..., None] + chain).flatten(1)
    stay, columns = staying.flatten()[states], states[:, None].expand(-1, len(times), -1)
    is_open = (graphs.first[:, None] <= times) & (times < graphs.stop[:, None])
    emitted = odds.gather(2, columns) * is_open.repeat_interleave(n_states, dim=2)

    transitions = stay.diag_embed() + ((1 - stay) * (states % n_states < n_states - 1))[:, :-1].diag_embed(1)
    transitions[:, n_states - 1 :: n_states, ::n_states] += (
        1 - stay[:, n_states - 1 :: n_states, None]
    ) * graphs.follows
    initial = (graphs.initial[..., None] * (chain == 0)).flatten(1)
    final = (graphs.final[..., None] * (chain == n_states - 1)).flatten(1)
    log_total, shares = _forward_backward(emitted, transitions, initial, final)
    return log_total, torch.zeros_like(odds).scatter_add_(2, columns, shares)


def _forward_backward(
    emitted: torch.Tensor, transitions: torch.Tensor, initial: torch.Tensor, final: torch.Tensor
) -> tuple[torch.Tensor, torch.Tensor]:
    """With Rabiner's scaling. The backward pass is the forward one in reversed time, so one loop makes both."""
    both_ways = torch.cat([emitted, emitted.flip(1)]).transpose(0, 1)[:, :, None]
    transitions, arriving, scales = torch.cat([transitions, transitions.mT]), [torch.cat([initial, final])[:, None]], []
    for frame in both_ways[:-1]:
        here = arriving[-1] * frame
        scales.append(here.sum(2, keepdim=True))
        arriving.append(torch.bmm(here / scales[-1], transitions))
    forward, backward = torch.cat(arriving, dim=1).chunk(2)
    through = forward * emitted * backward.flip(1)
    totals = through.sum(2, keepdim=True)
    return torch.cat(scales, dim=1)[: len(emitted)].log().sum((1, 2)) + totals[:, -1, 0].log(), through / totals
