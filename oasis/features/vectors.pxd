from libc.stdint cimport int16_t, int32_t

cdef extern from "vectors.h" nogil:
    bint has_avx2()
    void multiply_tile(const int16_t *rows, const int16_t *panel, size_t n_pairs, int32_t *sums)
