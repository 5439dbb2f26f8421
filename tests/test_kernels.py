"""Both builds of the front ends' kernels, and the dense layer against exact products."""

import importlib

import numpy as np
import pytest

import oasis
from oasis.features import dense, processor

USERS = "agc", "dense", "encoder", "fourier", "level", "pooling", "spectra", "tones"


@pytest.fixture
def plain_build(monkeypatch):
    """As on a processor without AVX2, but for the layers that multiply in integers."""

    def switch():
        for name in USERS:
            monkeypatch.setattr(f"oasis.features.{name}.kernels", importlib.import_module("oasis.features.kernels"))

    return switch


def test_the_build_for_any_processor_hears_the_same(plain_build, monkeypatch, speech):
    if not processor.HAS_AVX2:
        pytest.skip("this processor has only that build")
    fast = oasis.Model.load().front_end.begin().push(speech, True)
    plain_build()
    for in_integers in True, False:
        monkeypatch.setattr(dense, "HAS_AVX2", in_integers)
        np.testing.assert_allclose(oasis.Model.load().front_end.begin().push(speech, True), fast, atol=0.02)


def test_the_processor_has_avx2_if_numpy_says_so():
    targets = {
        each["current"] for kinds in np.lib.introspect.opt_func_info("^add$").values() for each in kinds.values()
    }
    assert any(name in str(targets) for name in ("AVX2", "AVX512", "X86_V3", "X86_V4")) == processor.HAS_AVX2


def test_a_kernel_refuses_an_array_of_the_wrong_kind():
    rows = np.ones((3, 3), np.float32)
    for wrong, cause in (rows.T, "contiguous"), (rows.astype(float), "dtype"), (rows[0], "dimensions"):
        with pytest.raises(ValueError, match=cause):
            processor.kernels.mix(wrong, rows[:1], rows.copy())


@pytest.mark.parametrize("in_integers", [True, False])
def test_a_dense_layer_is_a_product(in_integers, monkeypatch):
    monkeypatch.setattr(dense, "HAS_AVX2", in_integers)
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
    monkeypatch.setattr(dense, "HAS_AVX2", True)
    for width in 1, 2, 4096:
        ones = np.ones((width, 1), np.float32)
        assert dense.Dense(ones)(-ones.T)[0, 0] == pytest.approx(-width, rel=2e-3)
