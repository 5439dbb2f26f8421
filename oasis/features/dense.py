"""A linear layer for few rows at a time, in 16-bit integers where the processor is faster with those.

BLAS lays the weights out anew for each product, which for a short clip costs more than multiplying. Here they are laid
out once. Each row and each column is scaled to the length 32767, so no sum can overflow, and rounding changes a result
by about 0.03%.
"""

import numpy as np

from oasis.features.processor import HAS_AVX2, kernels

_ROWS, _COLUMNS = 4, 16  # a tile, whose sums stay in the processor's registers
_LENGTH = 32767


class Dense:
    def __init__(self, weight: np.ndarray, bias: np.ndarray | None = None, rectifies: bool = False) -> None:
        """weight: (n_inputs, n_outputs)."""
        self._n_inputs, self._n_outputs = weight.shape
        bias = np.zeros(self._n_outputs, np.float32) if bias is None else bias
        if bias.shape != (self._n_outputs,):
            raise ValueError(f"a bias of shape {bias.shape} does not fit weights of shape {weight.shape}")
        self._weight, self._bias, self._floor = weight, bias, 0.0 if rectifies else -np.inf
        self._panels: np.ndarray | None = None
        if HAS_AVX2:
            n_panels = -(-self._n_outputs // _COLUMNS)
            self._panels = np.zeros((n_panels, -(-self._n_inputs // 2), _COLUMNS, 2), np.int16)
            self._columns = np.zeros((2, n_panels * _COLUMNS), np.float32)  # the scale and the bias of each
            self._columns[0, : self._n_outputs] = np.sqrt(np.einsum("io,io->o", weight, weight)) / _LENGTH + 1e-30
            self._columns[1, : self._n_outputs] = bias
            kernels.lay_out(
                np.ascontiguousarray(weight, np.float32), 1 / self._columns[0, : self._n_outputs], self._panels
            )

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        """(n_rows, n_inputs) to (n_rows, n_outputs)."""
        count, width = rows.shape
        if width != self._n_inputs:
            raise ValueError(f"rows of shape {rows.shape} do not fit weights of shape {self._weight.shape}")
        if self._panels is None or not count:
            result = rows @ self._weight
            result += self._bias
            return result if self._floor else np.maximum(result, np.float32(0), out=result)
        padded = count + -count % _ROWS
        rounded, scales = np.zeros((padded, width + width % 2), np.int16), np.zeros(padded, np.float32)
        result = np.empty((padded, self._columns.shape[1]), np.float32)
        rows = np.ascontiguousarray(rows, np.float32)
        kernels.multiply(rows, _LENGTH, rounded, scales, self._panels, self._columns, self._floor, result)
        return result[:count, : self._n_outputs]
