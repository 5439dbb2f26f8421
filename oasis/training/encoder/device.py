"""Where PyTorch trains: on its accelerator if there is one, and else on the processor."""

from typing import Any

import numpy as np
import torch

DEVICE = torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")
# Twice as fast; emulated, it is slower.
HAS_BFLOAT16 = (
    torch.cuda.is_bf16_supported(including_emulation=False)
    if DEVICE.type == "cuda"
    else DEVICE.type == "cpu" and torch.cpu.get_capabilities().get("avx512_bf16", False)
)


def in_bfloat16() -> torch.autocast:
    """Within it, products are made in 16 bits where that is quicker."""
    return torch.autocast(DEVICE.type, torch.bfloat16, enabled=HAS_BFLOAT16)


def in_double_precision(tensor: torch.Tensor) -> torch.Tensor:
    """Apple's GPUs have none."""
    return (tensor.cpu() if tensor.is_mps else tensor).double()


def on_device(arrays: Any) -> Any:
    """An array as a tensor, or all the arrays in named tuples."""
    if isinstance(arrays, tuple):
        return type(arrays)(*map(on_device, arrays))
    return torch.from_numpy(arrays).to(DEVICE) if isinstance(arrays, np.ndarray) else arrays
