import logging

import numpy as np
import pytest
import soundfile

from oasis.audio import ChunkConverter, load
from oasis.errors import AudioError
from tests.audio.sounds import ffmpeg, needs_ffmpeg, pcm, signal_to_noise, sweep, write_wav

SUBTYPES = {"pcm": "PCM_16", "mu-law": "ULAW", "a-law": "ALAW"}


def coded(samples, encoding, path):
    soundfile.write(path, samples, 8000, SUBTYPES[encoding], format="RAW")
    return path.read_bytes()


@pytest.mark.parametrize(
    ("encoding", "codes", "values"),  # the ends and the middle of G.711's tables
    [("mu-law", b"\x00\x80\xff\xfe", [-32124, 32124, 0, 8]), ("a-law", b"\x2a\xaa\x55\xd5", [-32256, 32256, -8, 8])],
)
def test_g711_from_bytes_arrays_and_chunks(encoding, codes, values):
    for source in codes, np.frombuffer(codes, np.uint8):
        assert (32768 * load(source, 8000, encoding=encoding)).tolist() == values
    converter = ChunkConverter(8000, 16000, encoding=encoding)
    chunks = [*(converter.push(bytes([code])) for code in codes * 99), converter.flush()]
    np.testing.assert_array_equal(np.concatenate(chunks), load(codes * 99, 16000, encoding=encoding))


@needs_ffmpeg
@pytest.mark.parametrize(
    ("suffix", "muxer", "rate"),
    [("ulaw", "mulaw", 8000), ("ALAW", "alaw", 8000), ("sln", "s16le", 8000), ("sln16", "s16le", 16000)],
)
def test_asterisk_s_files_as_ffmpeg_writes_them(tmp_path, suffix, muxer, rate):
    path = ffmpeg(write_wav(tmp_path / "a.wav", sweep(rate), rate), tmp_path / f"a.{suffix}", "-f", muxer)
    with path.open("rb") as file:
        for source in path, file:
            assert signal_to_noise(load(source, 16000), sweep(16000)) > 30
    assert signal_to_noise(load(path, 16000, offset=0.5), sweep(16000)[8000:]) > 25


@needs_ffmpeg
def test_gsm_as_ffmpeg_reads_it(tmp_path):
    soundfile.write(path := tmp_path / "a.gsm", sweep(8000), 8000, "GSM610", format="RAW")
    expected = load(ffmpeg(path, tmp_path / "a.wav"), 8000)
    assert len(load(path, 8000)) == 8000 and signal_to_noise(load(path, 8000), expected) > 30
    np.testing.assert_array_equal(load(path, 8000, offset=0.3), load(path, 8000)[2400:])


def test_a_header_and_the_caller_win_over_the_suffix(tmp_path):
    samples = sweep(16000)
    assert signal_to_noise(load(write_wav(tmp_path / "a.ulaw", samples, 16000), 16000), samples) > 60
    (path := tmp_path / "b.ulaw").write_bytes(pcm(samples).tobytes())
    assert signal_to_noise(load(path, 16000, source_rate=16000, encoding="pcm"), samples) > 60


def test_faults(tmp_path):
    (tmp_path / "a.gsm").write_bytes(pcm(sweep(8000)).tobytes())
    with pytest.raises(AudioError, match=r"a\.gsm: damaged, or not raw GSM"):
        load(tmp_path / "a.gsm", 8000)
    with pytest.raises(AudioError, match="one of pcm, mu-law, a-law, not 'ulaw'"):
        ChunkConverter(8000, 16000, encoding="ulaw")
    with pytest.raises(AudioError, match="are bytes"):
        ChunkConverter(8000, 16000, encoding="mu-law").push(np.zeros(99, np.int16))


@pytest.mark.parametrize("gain", [1, 0.05])
@pytest.mark.parametrize("true", SUBTYPES)
def test_a_wrong_encoding_is_named(true, gain, sample, tmp_path, caplog):
    data = coded(np.pad(gain * load(sample, 8000), 4000), true, tmp_path / "a.raw")
    for given in SUBTYPES:
        caplog.clear()
        with caplog.at_level(logging.WARNING, "oasis"):
            load(tmp_path / "a.raw", 8000, source_rate=8000, encoding=given)
            converter = ChunkConverter(8000, 8000, encoding=given)
            for start in range(0, len(data), 333):
                converter.push(data[start : start + 333])
        said = [f"read as {given}, but looks like {true}" in message for message in caplog.messages]
        assert said == ([] if given == true else [True, True])
