"""The build of the kernels that suits this processor."""

from oasis.features import kernels

HAS_AVX2: bool = kernels.processor_has_avx2()

if HAS_AVX2:
    from oasis.features import avx2_kernels as kernels  # type: ignore[attr-defined, no-redef]
