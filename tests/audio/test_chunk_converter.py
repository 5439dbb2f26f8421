from itertools import pairwise

import numpy as np
import pytest
import soundfile
import soxr

from oasis.audio import ChunkConverter, load
from oasis.errors import AudioError
from tests.audio.sounds import pcm, sweep, write_wav


def pieces(whole):
    """Tiny pieces, then uneven ones, an empty one among them."""
    cuts = [*range(50), 49, *sorted(np.random.default_rng(0).integers(50, len(whole), 40)), len(whole)]
    return [whole[start:end] for start, end in pairwise(cuts)]


def converted(chunks, source_rate, channels=1):
    converter = ChunkConverter(source_rate, 16000, channels)
    return np.concatenate([*map(converter.push, chunks), converter.flush()])


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
@pytest.mark.parametrize("gains", [[1], [1, -1]])
def test_chunks_equal_the_whole(rate, gains):
    frames = pcm(np.outer(sweep(rate, 0.507), gains) + np.random.default_rng(0).normal(0.1, 0.01, (1, len(gains))))
    whole = load(frames, 16000, source_rate=rate)
    for chunks in (
        pieces(frames),
        pieces(frames / 32768),
        pieces(frames.ravel()),
        pieces(frames.tobytes()),
        [piece.T for piece in (frames[:9], frames[9:11], frames[11:])],
    ):
        np.testing.assert_array_equal(converted(chunks, rate, len(gains)), whole)


def test_the_telephone_s_rate_is_doubled_as_soxr_would():
    samples = np.float32(np.pad(np.random.default_rng(0).normal(0, 0.2, 4000), 1))
    np.testing.assert_allclose(converted([samples], 8000), soxr.resample(samples, 8000, 16000), atol=1e-5)


def test_arrays_show_their_channels():
    frames = np.outer(sweep(16000), [0, 1])
    np.testing.assert_allclose(converted(np.split(frames, 10), 16000), sweep(16000) / 2, atol=1e-7)


def test_the_caller_may_reuse_its_buffer():
    converter, buffer = ChunkConverter(16000, 16000), np.zeros(2, np.float32)
    outputs = []
    for value in range(8):
        buffer[:] = value / 8
        outputs.append(converter.push(buffer))
    assert np.concatenate(outputs).tolist() == np.repeat(np.arange(8) / 8, 2).tolist()


def test_a_stream_shorter_than_any_header():
    assert converted([b"\0", b"\x40"], 16000).tolist() == [0.5]
    assert len(converted([], 8000)) == 0


@pytest.mark.parametrize("encoding", ["PCM_16", "PCM_24", "FLOAT", "ULAW"])
def test_a_wav_header_is_honoured(tmp_path, encoding):
    soundfile.write(path := tmp_path / "a.wav", np.outer(sweep(22050), [1, 0.5]), 22050, encoding)
    data = path.read_bytes() + b"LIST\x04\0\0\0INFO"
    for stream in (data, np.frombuffer(data, np.uint8), np.frombuffer(data, np.int16)):
        np.testing.assert_array_equal(converted(pieces(stream), 48000), load(path, 16000))


def test_an_hour_does_not_drift_or_lag():
    rate, minute = 11025, np.zeros(11025 * 60, np.float32)
    minute[rate] = 1
    converter, count = ChunkConverter(rate, 8000), 0
    for index in range(60):
        samples = converter.push(minute)
        assert count + samples.argmax() == (60 * index + 1) * 8000
        count += len(samples)
    assert count + len(converter.flush()) == 3600 * 8000


@pytest.mark.parametrize(("rate", "seconds"), [(16000, 0), (48000, 0.05), (44100, 0.05), (8000, 0.012)])
def test_little_is_held_back(rate, seconds):
    converter = ChunkConverter(rate, 16000)
    given = np.cumsum([len(converter.push(chunk)) for chunk in np.split(sweep(rate), 100)])
    assert (160 * np.arange(1, 101) - given).max() <= seconds * 16000


def test_bad_streams_are_refused(tmp_path):
    wav = write_wav(tmp_path / "a.wav", sweep(8000), 8000).read_bytes()
    soundfile.write(tmp_path / "b.wav", sweep(8000), 8000, "IMA_ADPCM")
    soundfile.write(tmp_path / "a.flac", sweep(8000), 8000)
    for chunks, cause in [
        ([wav[:30]], "inside its WAV header"),
        ([wav, wav], "goes on after the end"),
        ([(tmp_path / "b.wav").read_bytes()], "compressed WAV"),
        ([(tmp_path / "a.flac").read_bytes()], "FLAC"),
        ([np.zeros(99), np.full(9, np.nan)], "NaN"),
        ([np.zeros(99), np.zeros((9, 2))], r"shape \(9, 2\)"),
        (["samples"], "not str"),
    ]:
        with pytest.raises(AudioError, match=cause):
            converted(chunks, 8000)
