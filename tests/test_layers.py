"""Imports run one way, and the core stands alone."""

import ast
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import oasis
from oasis._support.files import bundled
from tests.tones import WORDS

PACKAGE = Path(oasis.__file__).parent
SHARED = {"errors", "_support"}
IN_ORDER = [
    *(
        "audio",
        "features",
        "search",
        "language",
        "results",
        "sources",
        "whisper",
        "model",
        "fusing",
        "recognizer",
        "corpus",
    ),
    *("batch", "alignment", "server", "evaluation", "playground", "training", "cli", "__main__", "papers"),
]
STRICTER = {
    "audio": [],
    "features": [],
    "search": [],
    "language": ["search"],
    "sources": ["features", "search", "results"],
}
STRICTER |= {"corpus": ["audio"], **{name: [] for name in SHARED}}


@pytest.fixture(scope="module")
def imports():
    """From each module to those that it imports, wherever in its file. Names are relative to `oasis`."""
    files = {
        ".".join(file.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): file
        for file in PACKAGE.rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, file in files.items():
        text = file.read_text(encoding="utf-8")
        if (stub := file.with_suffix(".pyi")).exists():  # what the package imports on demand
            package = ".".join(file.parent.relative_to(PACKAGE.parent).parts)
            text += re.sub(r"from \.(?= )|from (?=\.)", f"from {package}", stub.read_text(encoding="utf-8"))
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import"
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            else:
                continue
            for name in names:
                if name.split(".")[0] == "oasis" and name != "oasis.__version__":
                    name = name.partition(".")[2]
                    graph.add_edge(module, name if name in files else name.rpartition(".")[0] or "__init__")
    return graph


def test_no_layer_imports_one_above_it(imports):
    wrong = []
    for module, imported in imports.edges:
        # What `oasis` itself hands out may come from as high as alignment.
        layer, other = (name.split(".")[0].replace("__init__", "alignment") for name in (module, imported))
        allowed = STRICTER[layer] if layer in STRICTER else IN_ORDER[: IN_ORDER.index(layer)]
        if other not in {layer, *SHARED, *allowed}:
            wrong.append((module, imported))
    assert not wrong


def test_no_imports_run_in_a_circle(imports):
    assert not list(nx.simple_cycles(imports))


@pytest.mark.parametrize("name", ["oasis", "oasis.audio", "oasis.evaluation", "oasis.language"])
def test_a_package_gives_every_name_of_its_stub(name):
    package = importlib.import_module(name)
    listed = re.findall(r" as (\w+)", Path(package.__file__).with_suffix(".pyi").read_text(encoding="utf-8"))
    assert listed and all(getattr(package, each) for each in listed)


def test_no_paper_imports_another(imports):
    among_papers = [edge for edge in imports.edges if all(name.startswith("papers.") for name in edge)]
    pairs = {(module.split(".")[1], imported.split(".")[1]) for module, imported in among_papers}
    assert {imported for paper, imported in pairs if imported != paper} == {"common"}


def test_only_the_support_package_has_an_underscore():
    assert [path.name for path in PACKAGE.rglob("_[!_]*") if path.suffix != ".pyc"] == ["_support"]


def test_recognising_imports_no_training_and_no_other_paper(sample):
    program = f"import oasis.cli, sys; sys.argv[1:] = ['recognize', '-g', 'lights', {str(sample)!r}]\n"
    program += "try: oasis.cli.main()\nfinally: print(*sys.modules)"
    modules = set(subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout.split())
    assert {"kitchen", "oasis.features.encoder"} <= modules
    assert not modules & {"oasis.papers", "oasis.training", "oasis.fusing"}


@pytest.fixture(scope="module")
def core(command, tmp_path_factory):
    """Runs `oasis` from a copy of the package that has no `papers`."""
    folder = tmp_path_factory.mktemp("core")
    shutil.copytree(PACKAGE, folder / "oasis", ignore=shutil.ignore_patterns("papers"))
    shutil.copytree(bundled("models") / "shared", folder / "models" / "shared")
    return lambda *arguments: command(*arguments, cwd=folder, env={**os.environ, "PYTHONPATH": str(folder)})


@pytest.mark.parametrize(
    ("system", "settings"),
    [("segmental", "hidden_units = 32"), ("segmental-encoder", "hours = 0.01"), ("hmm", "gaussians = 1")],
)
def test_the_core_trains_recognises_and_fuses_without_the_papers(
    system, settings, core, tones, tone_clips, tone_grammar, work, tmp_path
):
    if system == "segmental-encoder":
        pytest.importorskip("torch", reason="training an encoder needs PyTorch")
    (tmp_path / "small.toml").write_text(settings)
    options = "--system", system, "--units", "letters", "--recipe", tmp_path / "small.toml", "--jobs", 1, "--work", work
    for line in (
        ("train", tones, *options, "-o", tmp_path / "model"),
        ("fuse", tmp_path / "model", tmp_path / "model", "-o", tmp_path / "fused"),
    ):
        done = core(*line)
        assert done.returncode == 0, done.stderr
    for model in ("model", "fused"):
        clips = [clip.audio for clip in tone_clips[: len(WORDS)]]
        done = core("recognize", "-g", tone_grammar, "--model", tmp_path / model, "--threshold", 0, *clips)
        heard = [line.split()[1] for line in done.stdout.splitlines()]
        assert heard == WORDS or (system == "segmental-encoder" and len(heard) == len(WORDS))  # it had no time to learn


def test_without_the_papers_their_systems_and_models_say_what_is_missing(core, tones, sample, tmp_path):
    stored = Path(__file__).parent / "stored" / "systems-1" / "kohonen"
    for line in (
        ("train", tones, "--system", "kohonen", "-o", tmp_path / "model"),
        ("recognize", "--phones", "--model", stored, sample),
    ):
        done = core(*line)
        assert done.returncode == 2 and done.stderr.endswith("oasis.papers, which this installation of OASIS lacks\n")
