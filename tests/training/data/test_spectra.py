import os
import shutil

import numpy as np
import soundfile

from oasis.corpus import Clip
from oasis.training.data.spectra import Spectra
from oasis.training.workspace import Workspace


def test_stored_work_follows_the_audio_and_not_its_place_or_time(tmp_path):
    noise, work = np.random.default_rng(0).normal(0, 0.1, 8000), Workspace(tmp_path / "work")
    (tmp_path / "copy").mkdir()
    soundfile.write(first := tmp_path / "a.wav", noise, 16000)
    os.utime(copy := shutil.copyfile(first, tmp_path / "copy" / "a.wav"), (0, 0))

    loud = Spectra([Clip(first)], work, 1)[0]
    stored = set(work.folder.iterdir())
    assert np.array_equal(Spectra([Clip(copy)], work, 1)[0], loud)
    assert set(work.folder.iterdir()) == stored

    soundfile.write(copy, noise / 10, 16000)  # of the same size
    assert np.allclose(Spectra([Clip(copy)], work, 1)[0], loud - np.log(100), atol=0.1)
