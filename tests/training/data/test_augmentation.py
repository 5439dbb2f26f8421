import shutil

import numpy as np
import pytest
from scipy import signal

from oasis.corpus import Clip
from oasis.errors import LexiconError
from oasis.language import Lexicon
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.espeak import Espeak
from oasis.language.pronunciation.ipa import FOREIGN_IPA
from oasis.training.data import tones
from oasis.training.data.cuts import Cut, Piece
from oasis.training.data.foreign import foreign_clips
from oasis.training.data.rooms import convolved, impulse_response

RATE = 16000
needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")


def test_rooms_span_the_reverberation_times_and_distances_of_homes():
    rng, rt60s, direct = np.random.default_rng(0), [], []
    for response in (impulse_response(rng) for _ in range(60)):
        left = 10 * np.log10(
            np.cumsum(response[:0:-1].astype(float) ** 2)[::-1] / (response[1:] ** 2).sum()
        )  # Schroeder
        rt60s.append(3 * (np.argmax(left < -25) - np.argmax(left < -5)) / RATE)
        direct.append(10 * np.log10(response[0] ** 2 / (response[1:] ** 2).sum()))
    assert 0.08 < min(rt60s) < 0.25 and 0.7 < max(rt60s) < 1.3
    assert min(direct) < -6 and max(direct) > 9


def test_convolution_equals_scipys():
    rng = np.random.default_rng(0)
    samples, response = rng.standard_normal(3000, np.float32), impulse_response(rng)
    np.testing.assert_allclose(convolved(samples, response), signal.lfilter(response, [1.0], samples), atol=1e-4)


def test_neighbouring_pieces_come_out_as_they_were_and_are_stretched_by_their_frames():
    clip = np.random.default_rng(0).integers(-9000, 9000, 8000).astype(np.int16)
    cut = Cut(0, [Piece(1, 10, 14.5, 4.5), Piece(2, 14.5, 20, 11), Piece(0, 40, 30, 4.5, gain=-np.inf)], ())
    samples, centres, units, bounds = cut.render(clip, 20)
    np.testing.assert_allclose(samples[:1500], clip[1600:3100] / 32768, atol=1e-6)
    assert not samples[1700:].any() and (units.tolist(), bounds.tolist()) == ([1, 2, 0], [0, 4.5, 15.5, 20])
    assert (np.diff(centres[:4]).tolist(), np.diff(centres[5:9]).tolist()) == ([160] * 3, [80] * 3)


@pytest.mark.parametrize("seed", range(10))
def test_signals_and_music_are_audible_and_finite(seed):
    rng = np.random.default_rng(seed)
    for samples in tones.signal(rng), tones.music(1, rng):
        assert samples.dtype == np.float32 and 1e-3 < samples.std() < 10


@pytest.mark.parametrize(
    ("ipa", "likeliest"),
    [("tʃˈaʊ", "CH AW"), ("fˈatːo", "F AA T OW"), ("bɔ̃ʒˈuʁ", "B AO N ZH UW R"), ("ʔˈɪç", "IH HH"), ("nnˈa˧", "N AA")],
)
def test_ipa_in_english_phones(ipa, likeliest):
    assert FOREIGN_IPA.english_phones(ipa)[0] == tuple(likeliest.split())


@needs_espeak
def test_espeak_takes_words_as_data():
    found = Espeak("de-AT").pronounce_all(["Haus,", "[[haus]]", "<haus>", "--haus", "…"], Entries({}))
    assert [variants[:1] for variants in found.values()] == [(("HH", "AW", "S"),)] * 4 + [()]
    with pytest.raises(LexiconError, match="no language '--help'"):
        Espeak("--help")


def test_clips_are_foreign_only_beside_an_english_corpus():
    def foreign(lexicon, *languages):
        return foreign_clips([Clip(None, "a", language=language) for language in languages], lexicon)

    assert foreign(Lexicon.english(), "", "en-GB", "de", "EN") == {2}
    assert foreign(Lexicon.english(), "de", "de", "en") == foreign(Lexicon.letters(), "", "", "de") == set()
