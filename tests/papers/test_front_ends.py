"""The front ends, against SciPy and the papers' equations written out."""

import numpy as np
import pytest
from scipy import fft, linalg, signal

from oasis.errors import UsageError
from oasis.features.bark import BarkBands
from oasis.features.joined import Joined
from oasis.model.catalogue.calls import make
from oasis.papers.common.linear_prediction import LinearPrediction, all_pole_cepstra, levinson
from oasis.papers.common.mel_cepstra import MelCepstra
from oasis.papers.common.short_time import LogEnergy, ShortTime, Windowed, ZeroCrossings
from oasis.papers.dumitru.homomorphic import Formants, RealCepstra
from oasis.papers.dumitru.plp import PerceptualLinearPrediction, bark, equal_loudness

RATE = 16000
EVERYTHING = ShortTime(
    (
        MelCepstra(zeroth=True),
        RealCepstra(),
        Formants(),
        LinearPrediction(),
        LinearPrediction(4, "reflection"),
        PerceptualLinearPrediction(),
        LogEnergy(),
        ZeroCrossings(),
    )
)
FINE = ShortTime((MelCepstra(12, 20), LogEnergy()), window=0.016, hop=0.00625)


def frames_of(front_end, samples):
    return front_end.begin().push(np.float32(samples), True)


def vowel(formants, pitch=110):
    """Pulses through resonators, with the glottal tilt that pre-emphasis takes out."""
    poles = np.exp(-np.pi * 90 / RATE + 2j * np.pi * np.array(formants) / RATE)
    pulses = np.arange(RATE // 2) % (RATE // pitch) == 0
    sound = signal.lfilter([1], np.poly([*poles, *poles.conj(), 0.97]).real, pulses)
    return sound / abs(sound).max()


@pytest.fixture
def windowed():
    noise = signal.lfilter([1], [1, -0.8, 0.3], np.random.default_rng(0).normal(size=400)) * np.hamming(400)
    return Windowed(noise[None], np.abs(fft.rfft(noise, 512))[None] ** 2)


@pytest.mark.parametrize(
    "front_end",
    [EVERYTHING, FINE, Joined((BarkBands(), FINE), BarkBands().step), Joined((FINE, BarkBands()), FINE.step)],
)
@pytest.mark.parametrize("length", [1, 170, 70_000])
def test_chunks_give_the_same_frames_as_the_whole(front_end, length, speech):
    samples = np.resize(speech[5000:], length)
    chunks = np.split(samples, np.sort(np.random.default_rng(0).integers(length + 1, size=25)))
    stage = front_end.begin()
    pieces = [*(stage.push(chunk, False) for chunk in chunks), stage.push(samples[:0], True)]
    np.testing.assert_allclose(np.concatenate(pieces), frames_of(front_end, samples), rtol=1e-4, atol=1e-4)


def test_gain_changes_nothing_and_silence_is_finite():
    sound = vowel([500, 1500, 2500]) + np.random.default_rng(0).normal(0, 0.01, RATE // 2)
    np.testing.assert_allclose(frames_of(EVERYTHING, sound / 16), frames_of(EVERYTHING, sound), atol=1e-3)
    assert np.isfinite(frames_of(EVERYTHING, np.zeros(3000))).all()


def test_joined_clocks_do_not_drift():
    sound, energy = np.zeros(20 * RATE), ShortTime((LogEnergy(),), 0, mean_share=0)
    sound[round(19.005 * RATE) : round(19.02 * RATE)] = vowel([900])[:240]
    assert frames_of(Joined((energy,), 0.021), sound + 1e-3 * np.sin(np.arange(len(sound)) ** 1.1))[880:].max(
        axis=1
    ).argmax() + 880 == round(19.005 / 0.021)


def test_mel_cepstra_follow_antals_equations(windowed):
    n_filters, power = 28, windowed.emphasised[0]
    top = 1125 * np.log(1 + 8000 / 700)
    f = [512 / RATE * 700 * (np.exp(m * top / (n_filters + 1) / 1125) - 1) for m in range(n_filters + 2)]

    def weight(m, k):
        return max(0, min((k - f[m - 1]) / (f[m] - f[m - 1]), (f[m + 1] - k) / (f[m + 1] - f[m])))

    bands = [np.log(sum(power[k] * weight(m, k) for k in range(257))) for m in range(1, n_filters + 1)]
    expected = fft.dct(bands)[:13] / np.sqrt(2 * n_filters)
    np.testing.assert_allclose(MelCepstra(12, n_filters, zeroth=True).of(windowed)[0], expected, atol=1e-4)


def test_deltas_follow_antals_equations():
    c, slope, bend = np.hsplit(frames_of(ShortTime((MelCepstra(),)), np.hanning(8000) * vowel([400, 2000])), 3)
    for x, derived in (c, slope), (slope, bend):
        np.testing.assert_allclose(derived[9], (2 * (x[11] - x[7]) + x[10] - x[8]) / 10, atol=1e-5)


def test_the_real_cepstrum_of_a_zero_is_its_series():
    """log(1 - a / z) is minus the sum of a**n / n / z**n, and the real cepstrum has half of it."""
    power = np.abs(fft.rfft([1, -0.5], 512))[None] ** 2
    n = np.arange(1, 7)
    np.testing.assert_allclose(RealCepstra(6).of(Windowed(power, power))[0], -(0.5**n + 0.97**n) / n / 2, atol=1e-6)


def test_prediction_solves_the_yule_walker_equations(windowed):
    emphasised = np.convolve(windowed.samples[0], [1, -0.97])
    r = signal.correlate(emphasised, emphasised)[len(emphasised) - 1 :]
    solutions = [linalg.solve_toeplitz(r[:order], -r[1 : order + 1]) for order in range(1, 13)]
    np.testing.assert_allclose(LinearPrediction(12, "predictor").of(windowed)[0], solutions[-1], atol=1e-9)
    np.testing.assert_allclose(
        LinearPrediction(12, "reflection").of(windowed)[0], [a[-1] for a in solutions], atol=1e-9
    )


def test_all_pole_cepstra_are_those_of_the_models_spectrum():
    predictor = levinson(np.array([[1, 0.6, 0.1, -0.2, -0.1]]))[0]
    expected = fft.irfft(-np.log(np.abs(fft.rfft([1, *predictor[0]], 4096)) ** 2))[1:5]
    np.testing.assert_allclose(all_pole_cepstra(predictor)[0], expected, atol=1e-9)


def test_bark_and_equal_loudness_by_hand():
    assert bark(np.array(600)) == pytest.approx(6 * np.log(1 + 2**0.5))
    assert equal_loudness(np.array(1000 / (2 * np.pi))) == pytest.approx(57.8 / (7.3**2 * 381))


@pytest.mark.parametrize("hertz", [500, 1500, 4000])
def test_plp_puts_a_tone_at_its_place_in_bark(hertz):
    tone = np.sin(2 * np.pi * hertz / RATE * np.arange(1600))
    cepstra = frames_of(ShortTime((PerceptualLinearPrediction(12),), 0, mean_share=0), tone)[5]
    assert fft.rfft([0, *cepstra], 2000).real.argmax() / 1000 * 19.71 == pytest.approx(
        6 * np.arcsinh(hertz / 600), abs=1
    )


@pytest.mark.parametrize("formants", [(700, 1250, 2600), (300, 2300, 3000)])
def test_formants_of_a_synthetic_vowel(formants):
    found = frames_of(ShortTime((Formants(),), 0, mean_share=0), vowel([*formants, 3900, 4900]))
    np.testing.assert_allclose(1000 * np.median(found, axis=0), formants, atol=80)


def test_energy_and_zero_crossings_of_tones():
    tone = np.sin(2 * np.pi * 1000 / RATE * np.arange(3200) + 0.2)
    frames = frames_of(ShortTime((LogEnergy(), ZeroCrossings()), 0, mean_share=0), np.append(tone, tone / 10))
    np.testing.assert_allclose(frames[[10, 30]], [[0, 2], [np.log(0.01), 2]], atol=0.05)


def test_a_front_end_can_be_written_as_text():
    assert make("ShortTime([MelCepstra(12, 20), LogEnergy()], window=0.016, hop=0.00625)") == FINE


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("ShortTime([])", "a list of analyses"),
        ("ShortTime([LogEnergy()], hop=0)", "hop must lie between"),
        ("LinearPrediction(form='lsf')", "must be one of 'predictor'"),
        ("MelCepstra(30, bands=20)", "count must lie between 1 and 19, not 30"),
    ],
)
def test_bad_values_are_named(call, cause):
    with pytest.raises(UsageError, match=cause):
        make(call)
