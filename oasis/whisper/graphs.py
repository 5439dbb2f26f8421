"""Whisper's encoder and decoder as ONNX graphs, built from its weights.

Both take any length, so the encoder need not hear 30 s, and the decoder takes any mask, so it can score a prefix tree.
The large weights go into a file of their own, of which ONNX Runtime reads only the parts that it uses.
"""

import os
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from oasis.whisper.checkpoints import Weights, in_eight_bits
from oasis.whisper.files import Sizes

_LARGEST_WEIGHT = 63  # with 127, a pair of products overflows the 16 bits in which AVX2 adds them
_PAGE = 4096  # bytes


def encoder_graph(graph: "Graph", sizes: Sizes, with_frames: bool = False) -> None:
    """`mel` (1, n_bands, n_frames) to the `keys{layer}` and `values{layer}` that the decoder attends to.

    with_frames: also to the `frames` that a second pass's heads read.
    """
    layers = _encoded(graph, sizes, sizes.encoder_layers)
    if with_frames:
        joined = graph.node("Concat", *(graph.standardised(rows, sizes.d_model) for rows in layers[1:]), axis=1)
        hidden = graph.node("Gelu", graph.linear(joined, "frames"))
        graph.output("frames", graph.standardised(hidden, len(graph.weights("frames.bias"))))
    rows = graph.normalised(layers[-1], "encoder.layer_norm")
    graph.heads = sizes.decoder_attention_heads
    for layer in range(sizes.decoder_layers):
        keys, values = graph.keys_and_values(rows, f"decoder.layers.{layer}.encoder_attn")
        graph.output(f"keys{layer}", keys)
        graph.output(f"values{layer}", values)


def hidden_graph(graph: "Graph", sizes: Sizes) -> None:
    """`mel` to `hidden` (n_frames // 2, d_model): the normalised rows two thirds up the encoder, which know phones."""
    rows = _encoded(graph, sizes, round(2 / 3 * sizes.encoder_layers))[-1]
    graph.output("hidden", graph.normalised(rows, "encoder.layer_norm"))


def _encoded(graph: "Graph", sizes: Sizes, n_layers: int) -> list[str]:
    """Each layer's rows."""
    graph.heads = sizes.encoder_attention_heads
    rows = graph.input("mel", [1, sizes.num_mel_bins, "n_frames"])
    for name, stride in ("encoder.conv1", 1), ("encoder.conv2", 2):
        kernel, bias = graph.weight(f"{name}.weight"), graph.weight(f"{name}.bias")
        rows = graph.node("Gelu", graph.node("Conv", rows, kernel, bias, pads=[1, 1], strides=[stride]))
    rows = graph.node("Transpose", graph.node("Squeeze", rows, graph.integers(0)))
    length = graph.node("Shape", rows, end=1)
    positions = graph.node("Slice", graph.weight("encoder.embed_positions.weight"), graph.integers(0), length)
    rows, layers = graph.node("Add", rows, positions), []
    for layer in range(n_layers):
        name = f"encoder.layers.{layer}"
        normal = graph.normalised(rows, f"{name}.self_attn_layer_norm")
        attended = graph.attention(normal, f"{name}.self_attn", *graph.keys_and_values(normal, f"{name}.self_attn"))
        layers.append(rows := graph.feed_forward(graph.node("Add", rows, attended), name))
    return layers


def decoder_graph(graph: "Graph", sizes: Sizes) -> None:
    """New `tokens` at their `positions` to the logits after the `wanted` ones: `products` * `scales` + `bias`.

    `mask` (n_new, n_past + n_new) is 0 where a token may attend. It takes the encoder's outputs and the tokens' so far,
    `past_keys{layer}` and `past_values{layer}`, and gives the latter with the new ones as `all_keys{layer}` and so on.
    """
    graph.heads = sizes.decoder_attention_heads
    tokens, positions = (graph.input(name, ["n_new"], TensorProto.INT64) for name in ("tokens", "positions"))
    mask, embeddings = graph.input("mask", ["n_new", "n_all"]), graph.weights("decoder.embed_tokens.weight")
    factors = in_eight_bits(embeddings) if graph.quantised else (embeddings, np.ones((len(embeddings), 1), np.float32))
    values, steps = (graph.node("Gather", graph.constant(table), tokens) for table in factors)
    rows = graph.node("Mul", graph.node("Cast", values, to=TensorProto.FLOAT), steps)
    rows = graph.node("Add", rows, graph.node("Gather", graph.weight("decoder.embed_positions.weight"), positions))
    for layer in range(sizes.decoder_layers):
        name = f"decoder.layers.{layer}"
        past, heard = (
            [graph.input(f"{prefix}{kind}{layer}", [None] * 3) for kind in ("keys", "values")]
            for prefix in ("past_", "")
        )
        normal = graph.normalised(rows, f"{name}.self_attn_layer_norm")
        keys, values = graph.keys_and_values(normal, f"{name}.self_attn")
        keys, values = graph.node("Concat", past[0], keys, axis=2), graph.node("Concat", past[1], values, axis=1)
        graph.output(f"all_keys{layer}", keys)
        graph.output(f"all_values{layer}", values)
        rows = graph.node("Add", rows, graph.attention(normal, f"{name}.self_attn", keys, values, mask))
        normal = graph.normalised(rows, f"{name}.encoder_attn_layer_norm")
        rows = graph.node("Add", rows, graph.attention(normal, f"{name}.encoder_attn", *heard))
        rows = graph.feed_forward(rows, name)
    wanted = graph.node("Gather", rows, graph.input("wanted", ["n_wanted"], TensorProto.INT64))
    normal = graph.normalised(wanted, "decoder.layer_norm")
    products, scales = graph.scaled_product(normal, embeddings * normal.gain)
    for name, value in ("products", products), ("scales", scales), ("bias", graph.constant(embeddings @ normal.bias)):
        graph.output(name, value)


class _Normalised(str):
    """Rows of mean 0 and variance 1. The norm's gain and bias are folded into whatever multiplies them, since a few
    large gains would use up the range of 8 bits."""

    gain: np.ndarray
    bias: np.ndarray


class Graph:
    """Each method adds nodes, and returns the name of their result."""

    def __init__(self, weights: Weights, width: int, quantised: bool, file: IO[bytes], name: str) -> None:
        """file: for the large weights. name: the one that it will have, beside the graph's."""
        self.weights, self.quantised, self.heads = weights, quantised, 1
        self._width, self._file, self._file_name = width, file, name
        self._nodes: list[Any] = []
        self._constants: list[Any] = []
        self._inputs: list[Any] = []
        self._outputs: list[Any] = []

    def input(self, name: str, shape: Sequence[int | str | None], kind: int = TensorProto.FLOAT) -> str:
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def output(self, name: str, value: str) -> None:
        self._nodes.append(helper.make_node("Identity", [value], [name]))
        self._outputs.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, None))

    def node(self, kind: str, *inputs: str, **attributes: Any) -> str:
        self._nodes.append(helper.make_node(kind, inputs, [name := f"node{len(self._nodes)}"], **attributes))
        return name

    def constant(self, array: np.ndarray) -> str:
        name = f"constant{len(self._constants)}"
        if array.nbytes < _PAGE:
            tensor = numpy_helper.from_array(array, name)
        else:
            offset = self._file.seek(-self._file.tell() % _PAGE, os.SEEK_CUR)
            length = self._file.write(np.ascontiguousarray(array).data)
            kind = helper.np_dtype_to_tensor_dtype(array.dtype)
            tensor = TensorProto(name=name, dims=array.shape, data_type=kind, data_location=TensorProto.EXTERNAL)
            for key, value in ("location", self._file_name), ("offset", offset), ("length", length):
                tensor.external_data.add(key=key, value=str(value))
        self._constants.append(tensor)
        return name

    def integers(self, *values: int) -> str:
        return self.constant(np.array(values, np.int64))

    def weight(self, name: str) -> str:
        return self.constant(self.weights(name))

    def standardised(self, rows: str, width: int) -> str:
        return self.node("LayerNormalization", rows, self.constant(np.ones(width, np.float32)))

    def normalised(self, rows: str, name: str) -> _Normalised:
        result = _Normalised(self.standardised(rows, self._width))
        result.gain, result.bias = self.weights(f"{name}.weight"), self.weights(f"{name}.bias")
        return result

    def linear(self, rows: str, name: str, scale: float = 1.0) -> str:
        bias = None if name.endswith("k_proj") else self.weights(f"{name}.bias") * np.float32(scale)
        return self.product(rows, self.weights(f"{name}.weight") * np.float32(scale), bias)

    def product(self, rows: str, matrix: np.ndarray, bias: np.ndarray | None) -> str:
        """matrix: (n_outputs, n_inputs)."""
        if isinstance(rows, _Normalised):
            matrix, bias = matrix * rows.gain, matrix @ rows.bias + (0 if bias is None else bias)
        products, scales = self.scaled_product(rows, matrix)
        result = self.node("Mul", products, scales)
        return result if bias is None else self.node("Add", result, self.constant(bias))

    def scaled_product(self, rows: str, matrix: np.ndarray) -> tuple[str, str]:
        """Each row is divided by a scale of its own first, so that a large one does not coarsen the others."""
        largest = self.node("ReduceMax", self.node("Abs", rows), self.integers(1))
        scales = self.node("Add", largest, self.constant(np.array(1e-9, np.float32)))
        rows = self.node("Div", rows, scales)
        if not self.quantised:
            return self.node("MatMul", rows, self.constant(matrix.T)), scales
        rounded, steps = in_eight_bits(matrix, _LARGEST_WEIGHT)
        factors = self.constant(rounded.T), self.constant(steps[:, 0])
        return self.node("DynamicQuantizeMatMul", rows, *factors, domain="com.microsoft"), scales

    def keys_and_values(self, rows: str, name: str) -> tuple[str, str]:
        """Shapes (n_heads, head_width, n_rows) and (n_heads, n_rows, head_width)."""
        keys, values = self.linear(rows, f"{name}.k_proj"), self.linear(rows, f"{name}.v_proj")
        return self._in_heads(keys, [1, 2, 0]), self._in_heads(values, [1, 0, 2])

    def attention(self, rows: str, name: str, keys: str, values: str, mask: str | None = None) -> str:
        queries = self._in_heads(self.linear(rows, f"{name}.q_proj", (self._width / self.heads) ** -0.5), [1, 0, 2])
        scores = self.node("MatMul", queries, keys)
        shares = self.node("Softmax", scores if mask is None else self.node("Add", scores, mask))
        mixed = self.node("Transpose", self.node("MatMul", shares, values), perm=[1, 0, 2])
        return self.linear(self.node("Reshape", mixed, self.integers(-1, self._width)), f"{name}.out_proj")

    def feed_forward(self, rows: str, name: str) -> str:
        hidden = self.node("Gelu", self.linear(self.normalised(rows, f"{name}.final_layer_norm"), f"{name}.fc1"))
        return self.node("Add", rows, self.linear(hidden, f"{name}.fc2"))

    def serialised(self) -> bytes:
        graph = helper.make_graph(self._nodes, "whisper", self._inputs, self._outputs, self._constants)
        versions = [helper.make_opsetid("", 20), helper.make_opsetid("com.microsoft", 1)]
        return helper.make_model(graph, opset_imports=versions, ir_version=9).SerializeToString()

    def _in_heads(self, rows: str, order: list[int]) -> str:
        shape = self.integers(-1, self.heads, self._width // self.heads)
        return self.node("Transpose", self.node("Reshape", rows, shape), perm=order)
