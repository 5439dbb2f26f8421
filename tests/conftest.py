import logging
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from oasis import cli
from oasis.audio import load
from oasis.corpus import read_corpus
from oasis.language.pronunciation import Lexicon
from oasis.training import pipeline
from oasis.training.recipes import hmm
from tests.tones import WORDS, write_tones

SHARED = Path(__file__).resolve().parents[2] / "shared"

# A shell's background job ignores Ctrl-C, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the speech and grammar files in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def sample():
    """ "dim the kitchen to forty", synthesised."""
    return Path(__file__).resolve().parents[1] / "examples" / "dim-the-kitchen.wav"


@pytest.fixture(scope="session")
def speech(sample):
    """The sample at 16 kHz."""
    return load(sample, 16000)


@pytest.fixture
def say(tmp_path):
    """Synthesises a text into a file."""
    if not shutil.which("flite"):
        pytest.skip("needs flite to speak")

    def say(text, voice="rms"):
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", tmp_path / "said.wav"], check=True)
        return tmp_path / "said.wav"

    return say


@pytest.fixture(scope="session")
def command():
    """Runs `oasis` as a user would."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "oasis", *map(str, arguments)]
        return subprocess.run(line, capture_output=True, text=True, check=False, **options)

    return run


@pytest.fixture(scope="session")
def tones(tmp_path_factory):
    return write_tones(tmp_path_factory.mktemp("training"), [f"s{at}" for at in range(8)])


@pytest.fixture(scope="session")
def other_tones(tmp_path_factory):
    return write_tones(tmp_path_factory.mktemp("test"), ["ann", "bob"])


@pytest.fixture(scope="session")
def tone_clips(other_tones):
    return read_corpus(other_tones)


@pytest.fixture(scope="session")
def tone_grammar(tmp_path_factory):
    path = tmp_path_factory.mktemp("grammar") / "tones.gram"
    path.write_text(f"#JSGF V1.0;\ngrammar tones;\npublic <word> = {' | '.join(WORDS)};\n")
    return path


@pytest.fixture(scope="session")
def work(tmp_path_factory):
    """Shared, so that the tones are aligned once."""
    return tmp_path_factory.mktemp("work")


@pytest.fixture(scope="session")
def tone_hmm(tones, work, tmp_path_factory):
    """The folder of a trained model."""
    folder, settings = tmp_path_factory.mktemp("models") / "hmm", hmm.Settings(gaussians=2, passes=2)
    pipeline.train([tones], "hmm", lexicon=Lexicon.letters(), settings=settings, work=work).save(folder)
    return folder


@pytest.fixture
def run(monkeypatch, capsys, caplog):
    """Runs `oasis` in this process, which saves the start-up. Returns the status, the output and the messages."""

    def running(*arguments):
        monkeypatch.setattr("sys.argv", ["oasis", *map(str, arguments)])
        logger = logging.getLogger("oasis")
        monkeypatch.setattr(logger, "handlers", [])
        caplog.set_level("INFO", "oasis")  # and so put back afterwards
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return stopped.value.code, *capsys.readouterr()

    return running


@pytest.fixture(scope="session")
def tiny():
    """The folder of whisper-tiny. CI downloads it first, and there its absence is a failure."""
    from oasis.errors import OasisError
    from oasis.whisper import files

    try:
        files.require_extra()
        return files.folder_of("whisper-tiny")
    except OasisError as error:
        if os.environ.get("OASIS_NEEDS_DOWNLOADS"):
            raise
        pytest.skip(f"needs whisper-tiny: {error}")
