"""Runs Whisper with ONNX Runtime. Its graphs are built once, and kept in the cache folder."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from oasis._support.files import cache_folder, replacing
from oasis.errors import UsageError
from oasis.whisper import files
from oasis.whisper.log_mel import HOP, log_mel

_ENGLISH_ONLY = 51864  # the tokens of a model that takes no language
_STEP = 2 * HOP  # samples for each of the encoder's rows
_PADDING = 5 * _STEP


class Network:
    """Threads may share it."""

    def __init__(self, folder: Path, quantised: bool = True) -> None:
        """quantised: multiply in 8 bits, which is two to four times as fast."""
        from tokenizers import Tokenizer

        self.sizes = files.read_sizes(folder)
        try:
            read = Tokenizer.from_file(str(folder / files.TOKENIZER))
            self.tokenizer = read.compile() if hasattr(read, "compile") else read  # from tokenizers 1.0 on
        except Exception as error:  # the library raises nothing narrower
            raise files.damaged(folder / files.TOKENIZER, error) from error
        if self.special("notimestamps") is None or self.special("notimestamps") >= self.sizes.vocab_size:
            raise files.damaged(folder / files.TOKENIZER, "it is not this model's")
        self.encoder, self.decoder = (_session(folder, part, self.sizes, quantised) for part in ("encoder", "decoder"))
        try:  # the shapes fit each other only if some sound gets through them all
            Decoding(self, np.zeros(1600, np.float32)).extend([0], [-1])
        except Exception as error:
            raise files.damaged(folder / files.WEIGHTS, error) from error

    @property
    def is_multilingual(self) -> bool:
        return self.sizes.vocab_size > _ENGLISH_ONLY

    def tokens(self, text: str) -> list[int]:
        """A grammar's word that is spelled like one of Whisper's control tokens is still text."""
        return self.tokenizer.encode(f" {text}".replace("<|", "< |"), add_special_tokens=False).ids

    def fits(self, text: str) -> bool:
        """With room for longer ways to write it."""
        return 3 * len(self.tokens(text)) < self.sizes.max_target_positions

    def special(self, name: str) -> Any:
        return self.tokenizer.token_to_id(f"<|{name}|>")


class Decoding:
    """One recording, and a tree of the tokens that the decoder has been given for it."""

    def __init__(self, network: Network, samples: np.ndarray) -> None:
        sizes, self._decoder = network.sizes, network.decoder
        self._heard = _run(network.encoder, {"mel": log_mel(samples, sizes.num_mel_bins)[None]})
        heads, width = sizes.decoder_attention_heads, sizes.d_model // sizes.decoder_attention_heads
        empty = {"keys": np.empty((heads, width, 0), np.float32), "values": np.empty((heads, 0, width), np.float32)}
        self._past = {f"past_{kind}{k}": empty[kind] for kind in empty for k in range(sizes.decoder_layers)}
        self._paths: list[list[int]] = []  # for each node, those from the root to itself

    def __len__(self) -> int:
        return len(self._paths)

    def extend(self, tokens: Sequence[int], parents: Sequence[int]) -> np.ndarray:
        """Add each token under an earlier node, or -1. Returns the log probabilities of what follows each."""
        first = len(self._paths)
        mask = np.full((len(tokens), first + len(tokens)), -np.inf, np.float32)
        for row, parent in enumerate(parents):
            self._paths.append([*(self._paths[parent] if parent >= 0 else ()), first + row])
            mask[row, self._paths[-1]] = 0
        positions = np.array([len(path) - 1 for path in self._paths[first:]], np.int64)
        inputs: dict[str, np.ndarray] = {"tokens": np.array(tokens, np.int64), "positions": positions, "mask": mask}
        outputs = _run(self._decoder, inputs | self._heard | self._past)
        self._past = {name: outputs[name.replace("past", "all")] for name in self._past}
        return outputs["log_probabilities"]


class HiddenLayer:
    """A row for each 20 ms of a recording of any length."""

    def __init__(self, folder: Path, quantised: bool = True) -> None:
        self._sizes = files.read_sizes(folder)
        self._session = _session(folder, "hidden", self._sizes, quantised)

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        window = self._sizes.max_source_positions * _STEP - _PADDING
        rows = [np.empty((0, self._sizes.d_model), np.float32)]
        for start in range(0, len(samples), window):
            piece = samples[start : start + window]
            mel = log_mel(np.pad(piece, (0, _PADDING)), self._sizes.num_mel_bins)
            rows.append(_run(self._session, {"mel": mel[None]})["hidden"][: -(-len(piece) // _STEP)])
        return np.concatenate(rows)


def _stamp(folder: Path) -> str:
    statuses = [(folder / name).stat() for name in files.FILES]
    return repr([folder.resolve(), *((status.st_size, status.st_mtime_ns) for status in statuses)])


def _run(session: Any, inputs: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return dict(zip((output.name for output in session.get_outputs()), session.run(None, inputs), strict=True))


def _session(folder: Path, part: str, sizes: files.Sizes, quantised: bool) -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.log_severity_level = 4  # its errors are raised as well
    threads = os.environ.get("OMP_NUM_THREADS", "")
    options.intra_op_num_threads = int(threads) if threads.isdecimal() else 0  # as NumPy does; 0 is every core
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    key = hashlib.sha256(_stamp(folder).encode() + Path(__file__).with_name("graphs.py").read_bytes())
    path = cache_folder() / f"whisper-{part}-{key.hexdigest()[:24]}.onnx"
    if quantised:
        with suppress(Exception):  # it is missing or damaged, so it is built again
            return onnxruntime.InferenceSession(str(path), options, ["CPUExecutionProvider"])
    try:
        graph = _built(folder, part, sizes, quantised)
        session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
    except Exception as error:  # three libraries each have errors of their own
        raise files.damaged(folder / files.WEIGHTS, error) from error
    if quantised:
        with suppress(UsageError), replacing(path) as scratch:
            scratch.write_bytes(graph)
    return session


def _built(folder: Path, part: str, sizes: files.Sizes, quantised: bool) -> bytes:
    from safetensors import safe_open

    from oasis.whisper.graphs import decoder_graph, encoder_graph, hidden_graph

    with safe_open(folder / files.WEIGHTS, "numpy") as stored:
        build = {"encoder": encoder_graph, "decoder": decoder_graph, "hidden": hidden_graph}[part]
        return build(lambda name: stored.get_tensor(f"model.{name}").astype(np.float32), sizes, quantised)
