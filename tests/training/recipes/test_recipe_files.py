import pytest

from oasis.errors import UsageError
from oasis.features.normalisers import Rasta
from oasis.training.recipes import hmm, segmental
from oasis.training.recipes.files import read_settings

RECIPE = """# café
hidden-units = 50
hours = 2
classifier = "SVC(C=3)"
segmentation = "none"

[front_end]
normaliser = "Rasta(0.94)"

[phone_features]
observation = "none"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_changes_only_what_it_names(tmp_path, encoding):
    (path := tmp_path / "r.toml").write_text(RECIPE, encoding, newline="\r\n")
    found, defaults = read_settings(path, segmental.Settings()), segmental.Settings()
    assert (found.hidden_units, found.hours, found.classifier.C, found.segmentation) == (50, 2.0, 3, "none")
    assert (found.front_end.normaliser, found.phone_features.observation) == (Rasta(0.94), None)
    assert (found.longest, found.anti_phone_features) == (defaults.longest, defaults.anti_phone_features)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("passes = 1\ngausians = 8", r"2: gausians: no such setting \(did you mean gaussians"),
        ("\n\ngaussians = 1.5", "3: gaussians: must be a whole number"),
        ("gaussians = true", "1: gaussians: must be a whole number"),
        ("gaussians = 0", "1: gaussians: .* between 1 and"),
        ("hours = nan", "1: hours: must be a number"),
        ("# coefficients = 1\n[front_end]\ncoefficients = 99", "3: front_end.coefficients: Mfcc takes 1 to 40"),
        ('front_end = "Beam(3)"', r"1: front_end: Beam\(3\) is no FrontEnd"),
        ("front_end = \"__import__('os').getcwd()\"", "1: front_end: .* is not a part"),
        ("passes = 1\nstates = = 2", "2: not TOML"),
        ("format = 2", "1: format 2"),
    ],
)
def test_a_fault_names_its_line(tmp_path, text, message):
    (path := tmp_path / "r.toml").write_text(text)
    with pytest.raises(UsageError, match=f"r.toml:{message}"):
        read_settings(path, hmm.Settings())
