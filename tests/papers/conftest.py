from functools import cache

import pytest

from oasis.corpus import read_corpus
from oasis.language.pronunciation import Lexicon
from oasis.training.preparation import prepare
from oasis.training.recipes import recipe_for
from oasis.training.workspace import Workspace
from tests.tones import write_tones

SMALL = {
    "gmm-duration": {"gaussians": 2, "durations": "overall"},  # all tones last alike, so their own limits are tight
    "templates": {},
    "triphone": {"gaussians": 2, "threshold": 50.0, "least_frames": 20},
    "hybrid": {"hidden_units": 16, "offsets": (-2, 0, 2)},
    "svm": {"examples": 40},
    "kohonen": {"neurons": 64, "lattice": "torus"},
    "fuzzy-mlp": {"hidden_units": 32, "updates": 500},
    "fuzzy-hmm": {"gaussians": 2},
    "energy-rules": {"prototypes": 3, "shortlist": 4},
}


@pytest.fixture(scope="session")
def manifest(tmp_path_factory):
    return write_tones(tmp_path_factory.mktemp("tones"), [f"s{at}" for at in range(8)])


@pytest.fixture(scope="session")
def data(manifest, tmp_path_factory):
    return prepare([read_corpus(manifest)], Lexicon.letters(), Workspace(tmp_path_factory.mktemp("work")), 0, 1)


@pytest.fixture(scope="session")
def trained(data):
    """A system trained on tones, without tuning and calibration."""

    @cache
    def train(system, **changes):
        recipe = recipe_for(system)
        return recipe.train(data, recipe.Settings(**{**SMALL[system], "degraded": False, **changes}))

    return train
