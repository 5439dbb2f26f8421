"""The cache of compiled code, and what happens without it."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from oasis._support.native import kernel

from oasis.features import dense

SMALL = """
import logging, numpy as np
logging.basicConfig(format="%(message)s")
{fault}
from oasis.features.dense import Dense
from oasis.features.pooling import pool, whole
print(Dense(np.eye(2, dtype="f") * 3)(np.float32([[1, 2]])).round(2).tolist())
print(pool(np.ones((4, 1, 1)), np.array([[1, 4]]), whole(3)).tolist())
"""


def test_the_first_run_says_that_it_compiles_and_the_next_does_not(command, sample, tmp_path):
    environment = os.environ | {"OASIS_CACHE": str(tmp_path)}
    first, second = (command("recognize", "-g", "lights", sample, env=environment) for _ in range(2))
    assert "Compiling" in first.stderr and second.stderr == "" and first.stdout == second.stdout
    if (sys.platform, platform.machine()) == ("linux", "x86_64"):
        assert not list(tmp_path.glob("*.bc")), "Numba had to compile, so the bundled bitcode is stale: make kernels"
    for path in tmp_path.glob("*.o"):
        path.write_bytes(path.read_bytes()[:-9])
    assert command("recognize", "-g", "lights", sample, env=environment).stdout == first.stdout


@pytest.mark.parametrize(
    "fault",
    [
        "import llvmlite.binding as llvm; del llvm.ObjectFileRef.from_data",
        "import oasis._support.kernel_cache as cache; cache.SHAPE_WORD += 1",
    ],
)
def test_a_cache_that_fails_leaves_plain_numba_and_one_warning(fault):
    done = subprocess.run([sys.executable, "-c", SMALL.format(fault=fault)], capture_output=True, text=True)
    assert done.stdout.split("\n") == ["[[3.0, 6.0]]", "[[3.0]]", ""]
    assert done.stderr.count("\n") == 1 and "plain Numba" in done.stderr


@kernel
def _weighted(matrix: np.ndarray, factor: float, totals: np.ndarray) -> int:
    for row in range(matrix.shape[0]):
        for column in range(matrix.shape[1]):
            totals[row] += factor * matrix[row, column]
    return matrix.shape[1]


def test_a_new_kernel_is_compiled_and_sees_its_arrays():
    matrix, totals = np.arange(12.0).reshape(4, 3)[1:], np.zeros(3)
    assert _weighted(matrix, 0.5, totals) == 3 and totals.tolist() == [6, 10.5, 15]
    with pytest.raises(ValueError, match="contiguous"):
        _weighted(matrix.T, 0.5, totals)


@pytest.mark.parametrize("in_integers", [True, False])
def test_a_dense_layer_is_a_product(in_integers, monkeypatch):
    monkeypatch.setattr(dense, "has_avx2", lambda: in_integers)
    rng = np.random.default_rng(0)
    for count, n_in, n_out in rng.integers((0, 1, 1), (150, 700, 70), (25, 3)):
        rows = rng.standard_normal((count, n_in), np.float32) * np.float32(10) ** rng.integers(-6, 6, (count, 1))
        weight, bias = rng.standard_normal((n_in, n_out), np.float32), rng.standard_normal(n_out, np.float32)
        weight[:, 0], rows[:1] = 0, 0
        exact, bound = (
            rows.astype(float) @ weight + bias,
            3e-4 * np.outer(*(np.linalg.norm(m, axis=1) for m in (rows, weight.T))),
        )
        assert (np.abs(dense.Dense(weight, bias)(rows) - exact) <= bound + 1e-6).all()
        assert (np.abs(dense.Dense(weight, bias, rectifies=True)(rows) - exact.clip(0)) <= bound + 1e-6).all()


def test_the_largest_sum_does_not_overflow(monkeypatch):
    monkeypatch.setattr(dense, "has_avx2", lambda: True)
    for width in 1, 2, 4096:
        ones = np.ones((width, 1), np.float32)
        assert dense.Dense(ones)(-ones.T)[0, 0] == pytest.approx(-width, rel=2e-3)


def test_the_tile_does_what_its_python_says(monkeypatch):
    monkeypatch.setattr(dense, "has_avx2", lambda: True)
    weight, rows = np.random.default_rng(0).standard_normal((2, 21, 21), np.float32)
    layer = dense.Dense(weight, rows[0], rectifies=True)
    compiled = layer(rows)
    monkeypatch.setattr(dense, "_multiply", dense._multiply.__wrapped__)
    np.testing.assert_allclose(layer(rows), compiled, atol=1e-3)
