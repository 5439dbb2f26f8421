import shutil
from dataclasses import dataclass, replace

import numpy as np
import pytest

import oasis
from oasis._support.files import bundled
from oasis.search import Beam, Search


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(bundled("models") / "en-classic", tmp_path / "model")


def test_a_saved_model_comes_back_whole(tmp_path, speech):
    model = replace(oasis.Model.load("en-classic"), search=Search(pruning=(Beam(float("inf")),)), card="Árvíz")
    model.save(tmp_path / "new" / "model")
    again = oasis.Model.load(tmp_path / "new" / "model")
    assert (again.units, again.search, again.card) == (model.units, model.search, "Árvíz")
    for name, scores in model.source_scores(speech).by_source.items():
        np.testing.assert_array_equal(again.source_scores(speech).by_source[name], scores)


def edit(folder, old, new):
    text = (folder / "model.json").read_text()
    assert old in text
    (folder / "model.json").write_text(text.replace(old, new, 1))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: edit(folder, '"format": 3', '"format": 4'), "format 4 needs a newer OASIS"),
        (lambda folder: edit(folder, '"format": 3', '"format": "2"'), "whole number, not '2'"),
        (lambda folder: edit(folder, "-2.27", '"N/A"'), "damaged at search/g2: insertion_penalty must be .*'N/A'"),
        (lambda folder: edit(folder, '"part": "Beam",', ""), "damaged at search/pruning/0: a part needs a name"),
        (lambda folder: edit(folder, '"longest": 19,', ""), "damaged at segmentation: .*missing.*'longest'"),
        (lambda folder: edit(folder, '"fusion":', '"fusions":'), "model.json: damaged: it has no 'fusion'"),
        (lambda folder: edit(folder, '"pause_margin",', ""), "model.json: damaged: ValueError"),
        (
            lambda folder: edit(
                folder, '"insertion_penalty": ', '"insertion_penalty": -Infinity, "language_exponent": '
            ),
            "must be finite",
        ),
        (lambda folder: edit(folder, '"units": [', '"units": [['), r"model.json:\d+: damaged"),
        (lambda folder: edit(folder, '"AA",', ""), "shape"),
        (lambda folder: edit(folder, '"longest": 19', '"longest": "19"'), "longest must be"),
        (lambda folder: edit(folder, '"Beam"', '"Mine"'), "no part called Mine.*--plugin"),
        (lambda folder: edit(folder, '"Beam"', '"os.system"'), "no part called"),
        (lambda folder: (folder / "model.json").write_text("[]"), "damaged"),
        (lambda folder: (folder / "model.json").unlink(), "not a model"),
        (lambda folder: (folder / "arrays.npz").write_bytes(b"PK"), "arrays.npz: damaged"),
        (lambda folder: (folder / "arrays.npz").unlink(), "arrays.npz: No such file"),
        (lambda folder: (folder / "lexicon.json").write_text("{"), "lexicon.json: damaged"),
        (shutil.rmtree, "no such model folder. The bundled models are en, en-classic"),
    ],
)
def test_a_damaged_model_says_so(folder, damage, message):
    damage(folder)
    with pytest.raises(oasis.ModelError, match=message):
        oasis.Model.load(folder)


def test_a_failed_save_leaves_the_old_model(folder):
    @dataclass
    class Unmarked:
        def score(self, frames, spans): ...

    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(oasis.UsageError, match=r"Unmarked.*@oasis.plugin"):
        oasis.Model.load(folder).with_source("mine", Unmarked()).save(folder)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_saving_never_overwrites_someone_elses_readme(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(oasis.UsageError, match="no model"):
        oasis.Model.load("en-classic").save(tmp_path)
    assert (tmp_path / "README.md").read_text() == "mine"
