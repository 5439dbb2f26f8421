"""Whisper in PyTorch, for windows of any length, with our heads on its encoder.

`oasis/whisper/graphs.py` is the same network for ONNX Runtime. Both name the weights as `transformers` does.
"""

import torch
from torch import nn
from torch.nn import functional

from oasis.training.encoder.device import in_bfloat16
from oasis.training.encoder.network import Pointwise, SegmentalHeads, linear
from oasis.whisper.files import Sizes

WIDTH = 256  # of the frames that the heads read
HMM_STATES = 2
VOICE_WIDTH = 16
_PHONE_HIDDEN, _ANTI_PHONE_HIDDEN = 128, 32


class _Attention(nn.Module):
    def __init__(self, width: int, heads: int) -> None:
        super().__init__()
        self.heads, self.k_proj = heads, Pointwise(width, width, bias=False)
        self.q_proj, self.v_proj, self.out_proj = (Pointwise(width, width) for _ in range(3))

    def forward(self, rows: torch.Tensor, attended: torch.Tensor, is_causal: bool = False) -> torch.Tensor:
        projected = self.q_proj(rows), self.k_proj(attended), self.v_proj(attended)
        queries, keys, values = (each.unflatten(2, (self.heads, -1)).transpose(1, 2) for each in projected)
        # For windows this short, PyTorch's fused attention has a much slower gradient.
        scores = (queries * queries.shape[-1] ** -0.5) @ keys.transpose(2, 3)
        if is_causal:
            scores = scores + scores.new_full(scores.shape[2:], -torch.inf).triu(1)
        return self.out_proj((scores.softmax(dim=3) @ values).transpose(1, 2).flatten(2))


class _Layer(nn.Module):
    def __init__(self, width: int, heads: int, in_decoder: bool) -> None:
        super().__init__()
        self.self_attn, self.self_attn_layer_norm = _Attention(width, heads), nn.LayerNorm(width)
        if in_decoder:
            self.encoder_attn, self.encoder_attn_layer_norm = _Attention(width, heads), nn.LayerNorm(width)
        self.fc1, self.fc2 = Pointwise(width, 4 * width), Pointwise(4 * width, width)
        self.final_layer_norm = nn.LayerNorm(width)

    def forward(self, rows: torch.Tensor, heard: torch.Tensor | None = None) -> torch.Tensor:
        normal = self.self_attn_layer_norm(rows)
        rows = rows + self.self_attn(normal, normal, is_causal=heard is not None)
        if heard is not None:
            rows = rows + self.encoder_attn(self.encoder_attn_layer_norm(rows), heard)
        return rows + self.fc2(functional.gelu(self.fc1(self.final_layer_norm(rows))))


class Encoder(nn.Module):
    def __init__(self, sizes: Sizes) -> None:
        super().__init__()
        width, heads = sizes.d_model, sizes.encoder_attention_heads
        self.conv1, self.conv2 = nn.Conv1d(sizes.num_mel_bins, width, 3, 1, 1), nn.Conv1d(width, width, 3, 2, 1)
        self.embed_positions = nn.Embedding(sizes.max_source_positions, width)
        self.layers = nn.ModuleList(_Layer(width, heads, False) for _ in range(sizes.encoder_layers))
        self.layer_norm = nn.LayerNorm(width)

    def forward(self, mel: torch.Tensor) -> tuple[list[torch.Tensor], torch.Tensor]:
        """(batch, n_frames, n_bands) to each layer's rows, and those for the decoder: (batch, n_frames / 2, width)."""
        with in_bfloat16():
            rows = functional.gelu(self.conv2(functional.gelu(self.conv1(mel.transpose(1, 2))))).transpose(1, 2)
            layers = [rows.contiguous() + self.embed_positions.weight[: rows.shape[1]]]
            for layer in self.layers:
                layers.append(layer(layers[-1]))
        return layers[1:], self.layer_norm(layers[-1])


class _Decoder(nn.Module):
    def __init__(self, sizes: Sizes) -> None:
        super().__init__()
        width, heads = sizes.d_model, sizes.decoder_attention_heads
        self.embed_tokens = nn.Embedding(sizes.vocab_size, width)
        self.embed_positions = nn.Embedding(sizes.max_target_positions, width)
        self.layers = nn.ModuleList(_Layer(width, heads, True) for _ in range(sizes.decoder_layers))
        self.layer_norm = nn.LayerNorm(width)

    def forward(self, tokens: torch.Tensor, heard: torch.Tensor, wanted: torch.Tensor) -> torch.Tensor:
        """The log probabilities of what follows the wanted tokens: (n_wanted, n_tokens)."""
        with in_bfloat16():
            rows = self.embed_tokens(tokens).float() + self.embed_positions.weight[: tokens.shape[1]]
            for layer in self.layers:
                rows = layer(rows, heard)
        logits = linear(self.layer_norm(rows[wanted]), self.embed_tokens.weight, None)
        return functional.log_softmax(logits, dim=1)


class SecondPassNetwork(nn.Module):
    def __init__(self, sizes: Sizes, n_units: int) -> None:
        super().__init__()
        self.sizes, self.encoder, self.decoder = sizes, Encoder(sizes), _Decoder(sizes)
        # The middle layers know the phones best, and the last ones the words.
        self.frames = Pointwise((sizes.encoder_layers - 1) * sizes.d_model, WIDTH)
        self.segments = SegmentalHeads(n_units, WIDTH, _PHONE_HIDDEN, _ANTI_PHONE_HIDDEN)
        self.states = Pointwise(WIDTH, n_units * HMM_STATES)
        self.background, self.voice = Pointwise(WIDTH, 1), Pointwise(WIDTH, VOICE_WIDTH)

    def forward(self, mel: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """The frames for the heads, and the rows for the decoder."""
        layers, heard = self.encoder(mel)
        normal = torch.cat([functional.layer_norm(rows, rows.shape[-1:]) for rows in layers[1:]], dim=2)
        return functional.layer_norm(functional.gelu(self.frames(normal)), (WIDTH,)), heard
