"""Finds a Whisper model's files, and downloads them when a user asks for a model by name."""

import json
import logging
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from oasis.errors import ModelError, UsageError

_log = logging.getLogger(__name__)

# Commits of Hugging Face's openai/NAME, so that a name means the same weights on every machine.
REVISIONS = {
    "whisper-tiny": "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
    "whisper-base": "e37978b90ca9030d5170a5c07aadb050351a65bb",
    "whisper-small": "973afd24965f72e36ca33b3055d56a652f456b4d",
}
NAMES = tuple(REVISIONS)
_UNPINNED = "main"  # what OASIS 0.2 and other programs download
CONFIG, TOKENIZER, WEIGHTS = FILES = "config.json", "tokenizer.json", "model.safetensors"
_LIBRARIES = ("huggingface_hub", "safetensors")


class Sizes(NamedTuple):
    """With the names that `config.json` has."""

    d_model: int
    num_mel_bins: int
    encoder_layers: int
    decoder_layers: int
    encoder_attention_heads: int
    decoder_attention_heads: int
    max_source_positions: int
    max_target_positions: int
    vocab_size: int


def require_extra() -> None:
    if not all(map(find_spec, _LIBRARIES)):
        raise UsageError('a published Whisper needs more libraries: install OASIS with its "whisper" extra')


def folder_of(name: str) -> Path:
    """name: one of NAMES, which must have been downloaded, or a folder. Nothing is fetched."""
    if name not in NAMES:
        if missing := [file for file in FILES if not (Path(name) / file).is_file()]:
            raise ModelError(f"{name}: not a Whisper model in Hugging Face's layout; it has no {missing[0]}")
        return Path(name)
    if (folder := _cached(name, REVISIONS[name]) or _cached(name, _UNPINNED)) is None:
        raise ModelError(f"{name} has not been downloaded. Run any command once with --rescore {name}")
    return folder


def check_usable(name: str) -> None:
    """For a recipe's settings, before any long work."""
    require_extra()
    try:
        read_sizes(folder_of(name))
    except ModelError as error:
        raise UsageError(str(error)) from error


def download(name: str) -> None:
    """Unless it is there already. The client draws a bar on a terminal, and puts a file in place once it is whole."""
    from huggingface_hub import hf_hub_download

    if _cached(name, REVISIONS[name]) is not None:
        return
    _log.info("Downloading openai/%s from Hugging Face. Only the first run does this.", name)
    try:
        for file in FILES:
            hf_hub_download(f"openai/{name}", file, revision=REVISIONS[name])
    except Exception as error:  # the client lets the errors of its HTTP library through
        cause = str(error).strip().partition("\n")[0][:200]
        failure = f"{name}: cannot be downloaded ({type(error).__name__}: {cause})"
        if (other := _cached(name, _UNPINNED)) is None:
            advice = "Check the network and try again, or give --rescore a folder that holds the model"
            raise ModelError(f"{failure}. {advice}") from error
        _log.warning("%s. Another revision serves meanwhile: %s", failure, other)


def read_sizes(folder: Path) -> Sizes:
    try:
        config: Any = json.loads((folder / CONFIG).read_text(encoding="utf-8-sig"))
        kind = config.get("model_type")
    except (OSError, ValueError, AttributeError, RecursionError) as error:
        raise damaged(folder / CONFIG, error) from error
    if kind != "whisper":
        raise ModelError(f"{folder}: is a model of the kind {kind!r}; give one of Whisper's, such as whisper-base")
    if wrong := [name for name in Sizes._fields if type(config.get(name)) is not int or config[name] < 1]:
        raise damaged(folder / CONFIG, f"{wrong[0]} must be a whole number above 0")
    return Sizes(*(config[name] for name in Sizes._fields))


def damaged(path: Path | str, cause: object) -> ModelError:
    first_line = str(cause).strip().partition("\n")[0][:200]
    return ModelError(f"{path}: damaged ({first_line}). Delete it, and download or copy it again")


def _cached(name: str, revision: str) -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    paths = [try_to_load_from_cache(f"openai/{name}", file, revision=revision) for file in FILES]
    return Path(str(paths[0])).parent if all(isinstance(path, str) for path in paths) else None
