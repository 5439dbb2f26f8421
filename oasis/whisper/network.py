"""Runs Whisper with ONNX Runtime. Its graphs are built once, and kept in the cache folder."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from oasis._support.files import cache_folder, replacing
from oasis.errors import OasisError, UsageError
from oasis.features.processor import kernels
from oasis.whisper.checkpoints import STEP, Checkpoint, FineTuned, Published
from oasis.whisper.log_mel import log_mel
from oasis.whisper.tokens import tokens_of

_ENGLISH_ONLY = 51864  # the tokens of a model that takes no language
_PADDING = 5 * STEP


class Network:
    """Threads may share it."""

    def __init__(self, checkpoint: Checkpoint, quantised: bool = True) -> None:
        """quantised: multiply in 8 bits, which is two to four times as fast."""
        self.checkpoint, self.sizes, self.tokenizer = checkpoint, checkpoint.sizes, checkpoint.tokenizer()
        self.encoder, self.decoder = _sessions(checkpoint, ("encoder", "decoder"), quantised)
        try:  # the shapes fit each other only if some sound gets through them all
            Decoding(self, log_mel(np.zeros(2 * STEP, np.float32), self.sizes.num_mel_bins)).extend([0], [-1])
        except Exception as error:
            raise checkpoint.damaged(error) from error

    @property
    def is_multilingual(self) -> bool:
        return self.sizes.vocab_size != _ENGLISH_ONLY

    def fits(self, text: str) -> bool:
        """With room for longer ways to write it."""
        return 3 * len(tokens_of(self.tokenizer, text)) < self.sizes.max_target_positions

    def special(self, name: str) -> Any:
        return self.tokenizer.token_to_id(f"<|{name}|>")


class Decoding:
    """One recording, and a tree of the tokens that the decoder has been given for it."""

    def __init__(self, network: Network, mel: np.ndarray) -> None:
        self._sizes, self._decoder = network.sizes, network.decoder
        self._heard = _run(network.encoder, {"mel": mel[None]})
        self.frames = self._heard.pop("frames", np.empty((0, 0), np.float32))  # only a second pass has any
        self.clear()

    def clear(self) -> None:
        """Forget the tokens, and keep what the encoder has heard."""
        sizes = self._sizes
        heads, width = sizes.decoder_attention_heads, sizes.d_model // sizes.decoder_attention_heads
        empty = {"keys": np.empty((heads, width, 0), np.float32), "values": np.empty((heads, 0, width), np.float32)}
        self._past = {f"past_{kind}{k}": empty[kind] for kind in empty for k in range(sizes.decoder_layers)}
        self._paths: list[list[int]] = []  # for each node, those from the root to itself

    def __len__(self) -> int:
        return len(self._paths)

    def extend(self, tokens: Sequence[int], parents: Sequence[int], wanted: Sequence[int] | None = None) -> np.ndarray:
        """Add each token under an earlier node, or -1. Returns the log probabilities of what follows each.

        wanted: the indexes of the tokens to return them for, if not all. They are most of the cost.
        """
        first = len(self._paths)
        mask = np.full((len(tokens), first + len(tokens)), -np.inf, np.float32)
        for row, parent in enumerate(parents):
            self._paths.append([*(self._paths[parent] if parent >= 0 else ()), first + row])
            mask[row, self._paths[-1]] = 0
        positions = np.array([len(path) - 1 for path in self._paths[first:]], np.int64)
        inputs: dict[str, np.ndarray] = {"tokens": np.array(tokens, np.int64), "positions": positions, "mask": mask}
        inputs["wanted"] = np.array(range(len(tokens)) if wanted is None else wanted, np.int64)
        outputs = _run(self._decoder, inputs | self._heard | self._past)
        self._past = {name: outputs[name.replace("past", "all")] for name in self._past}
        kernels.log_softmax(rows := outputs["products"], outputs["scales"].ravel(), outputs["bias"])
        return rows


class HiddenLayer:
    """A row for each 20 ms of a recording of any length."""

    def __init__(self, folder: Path, quantised: bool = True) -> None:
        checkpoint = Published(folder)
        self._sizes, (self._session,) = checkpoint.sizes, _sessions(checkpoint, ["hidden"], quantised)

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        window = self._sizes.max_source_positions * STEP - _PADDING
        rows = [np.empty((0, self._sizes.d_model), np.float32)]
        for start in range(0, len(samples), window):
            piece = samples[start : start + window]
            mel = log_mel(np.pad(piece, (0, _PADDING)), self._sizes.num_mel_bins)
            rows.append(_run(self._session, {"mel": mel[None]})["hidden"][: -(-len(piece) // STEP)])
        return np.concatenate(rows)


def _run(session: Any, inputs: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return dict(zip((output.name for output in session.get_outputs()), session.run(None, inputs), strict=True))


def _sessions(checkpoint: Checkpoint, parts: Sequence[str], quantised: bool) -> list[Any]:
    key = hashlib.sha256(checkpoint.stamp() + Path(__file__).with_name("graphs.py").read_bytes()).hexdigest()[:24]
    return [_session(checkpoint, part, cache_folder() / f"whisper-{part}-{key}.onnx", quantised) for part in parts]


def _session(checkpoint: Checkpoint, part: str, cached: Path, quantised: bool) -> Any:
    import tempfile

    if quantised:
        with suppress(Exception):  # it is missing or damaged, so it is built again
            return _opened(cached)
        with suppress(UsageError):  # the cache cannot be written
            return _built(checkpoint, part, quantised, cached)
    with tempfile.TemporaryDirectory(prefix="oasis-", ignore_cleanup_errors=True) as folder:
        return _built(checkpoint, part, quantised, Path(folder, cached.name))


def _opened(path: Path) -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.log_severity_level = 4  # its errors are raised as well
    threads = os.environ.get("OMP_NUM_THREADS", "")
    options.intra_op_num_threads = int(threads) if threads.isdecimal() else 0  # as NumPy does; 0 is every core
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    # Both only grow: with each new shape, and with each peak of a server's load.
    options.enable_mem_pattern = options.enable_cpu_mem_arena = False
    return onnxruntime.InferenceSession(str(path), options, ["CPUExecutionProvider"])


def _built(checkpoint: Checkpoint, part: str, quantised: bool, path: Path) -> Any:
    from oasis.whisper.graphs import Graph, decoder_graph, encoder_graph, hidden_graph

    encoder = partial(encoder_graph, with_frames=isinstance(checkpoint, FineTuned))
    build: Any = {"encoder": encoder, "decoder": decoder_graph, "hidden": hidden_graph}[part]
    data = path.with_suffix(".weights")
    try:
        with checkpoint.weights() as weights, replacing(data) as scratch, scratch.open("wb") as file:
            build(graph := Graph(weights, checkpoint.sizes.d_model, quantised, file, data.name), checkpoint.sizes)
        with replacing(path) as scratch:
            scratch.write_bytes(graph.serialised())
        return _opened(path)
    except OasisError:
        raise
    except Exception as error:  # three libraries each have errors of their own
        raise checkpoint.damaged(error) from error
