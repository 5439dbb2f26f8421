import itertools
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("torch", reason="needs the train extra")

import torch

from oasis.features.encoder import Encoder, _Network
from oasis.features.pooling import thirds_and_edges
from oasis.sources.classifiers.networks import PoolingNetwork
from oasis.training.encoder import device, network
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.mmi import mmi_gradient

SMALL = Architecture(Encoder({}, deep_lookahead=(2, 0, 1), fine_lookahead=0), (4, 8), 24, 16, 3, 8, 4)


@pytest.mark.parametrize("architecture", [Architecture(), SMALL])
def test_numpy_runs_the_network_that_pytorch_trains(architecture, monkeypatch):
    monkeypatch.setattr(device, "HAS_BFLOAT16", False)
    torch.manual_seed(0)
    trained, views, spans = (
        network.SegmentalNetwork(5, architecture),
        torch.randn(1, 160, 40, 2),
        np.array([[0, 1], [3, 27], [70, 80]]),
    )
    with torch.no_grad():
        frames = trained.encoder(views)[0]
        logits = trained.phone(frames, torch.from_numpy(spans))
    ours = _Network(replace(architecture.front_end, arrays=network.exported(trained.encoder))).push(
        views[0].numpy(), True
    )
    np.testing.assert_allclose(ours, frames, atol=5e-3)  # it multiplies in 16 bits
    head = network.exported(trained.phone)
    head = PoolingNetwork(head["project.weight"], head["durations"], head["output.weight"], head["output.bias"])
    np.testing.assert_allclose(head.logits(frames.numpy(), spans), logits, atol=5e-3)


def test_the_hand_written_gradients():
    inputs = [torch.randn(*shape, dtype=torch.double, requires_grad=True) for shape in ((2, 9, 3), (5, 3))]
    assert torch.autograd.gradcheck(network._Depthwise.apply, inputs)
    values, spans = torch.randn(6, 5, 2, requires_grad=True), np.array([[0, 4], [2, 3], [1, 6]])
    pooled = network._Pool.apply(values, spans, thirds_and_edges(6))
    weights = torch.randn_like(pooled)
    (pooled * weights).sum().backward()
    # Pooling is linear, so its gradient is its transpose.
    assert (values.grad * values).sum().item() == pytest.approx((pooled * weights).sum().item(), abs=1e-4)


def test_a_gpu_pools_as_the_kernel_does():
    values, parts = torch.randn(30, 5, 4), thirds_and_edges(6)
    spans = torch.tensor([(start, start + length) for length in range(1, 7) for start in range(31 - length)])
    found = network._pooled_by_lookup(values.to(device.DEVICE), spans.to(device.DEVICE), parts)
    np.testing.assert_allclose(found.cpu(), network._pooled(values, spans, parts), atol=1e-5)


def brute_force(table, true_units, bigram):
    def paths(time):
        if time == len(table):
            yield ()
        for unit, duration in [(0, 1), *itertools.product((1, 2), (1, 2))]:
            if time + duration <= len(table):
                yield from (((time + duration - 1, duration - 1, unit), *rest) for rest in paths(time + duration))

    counts = {"all": np.zeros(table.shape), "true": np.zeros(table.shape)}
    totals = dict.fromkeys(counts, 0.0)
    for path in paths(0):
        units = [unit for _, _, unit in path]
        odds = np.exp(sum(table[cell] for cell in path)) * bigram[[0, *units[:-1]], units].prod()
        said = [unit for unit, before in zip(units, [None, *units], strict=False) if unit or before != 0]
        for kind in ["all", "true"] if said == true_units else ["all"]:
            totals[kind] += odds
            counts[kind][tuple(zip(*path, strict=True))] += odds

    return np.log(totals["all"] / totals["true"]), counts["all"] / totals["all"] - counts["true"] / totals["true"]


def test_the_mmi_loss_and_its_gradient_equal_brute_force():
    rng = np.random.default_rng(0)
    table, bigram = rng.normal(size=(3, 5, 2, 3)).astype(np.float32), rng.dirichlet(np.ones(3), 3).astype(np.float32)
    bigram[0, 0] = 1
    # The last example's one phone would have to last longer than any may.
    units, bounds = [[0, 2, 1], [1, 0, -1], [2, -1, -1]], [[0, 2, 3, 5], [0, 2, 5, 5], [0, 5, 5, 5]]
    loss, gradient = mmi_gradient(*map(torch.tensor, (table, units, bounds, bigram)))
    losses, gradients = zip(*map(brute_force, table, ([0, 2, 1], [1, 0]), [bigram] * 2), strict=True)
    assert loss.item() == pytest.approx(sum(losses), abs=1e-4)
    np.testing.assert_allclose(gradient, [*gradients, np.zeros_like(table[0])], atol=1e-5)


def test_a_long_example_with_low_scores_stays_within_range():
    table, bigram = torch.randn(1, 600, 4, 3), torch.full((3, 3), 1 / 3)
    given = torch.tensor([[1, 2] * 100]), 3 * torch.arange(201)[None], bigram
    loss, gradient = mmi_gradient(table, *given)
    lower, same = mmi_gradient(table - 3 * torch.arange(1, 5)[:, None], *given)
    assert 0 < loss.item() == pytest.approx(lower.item(), rel=1e-3)
    np.testing.assert_allclose(gradient, same, atol=5e-3)
