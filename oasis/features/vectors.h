/* What Cython cannot say: whether the processor has AVX2, and the inner loop of `dense.py` in its instructions. */

#include <stdint.h>
#include <string.h>

#if defined(_M_X64) && defined(_MSC_VER)
#include <intrin.h>
static int has_avx2(void) {
    int basic[4], extended[4];
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    return (basic[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6 && (extended[1] >> 5 & 1); /* the system must save its registers */
}
#elif defined(__x86_64__)
static int has_avx2(void) { return __builtin_cpu_supports("avx2") != 0; }
#else
static int has_avx2(void) { return 0; }
#endif

/* sums[4][16] = rows[4][n_pairs][2] times panel[n_pairs][16][2] */
#ifdef __AVX2__
#include <immintrin.h>
static inline void multiply_tile(const int16_t *rows, const int16_t *panel, size_t n_pairs, int32_t *sums) {
    __m256i totals[8] = {0};
    for (size_t k = 0; k < n_pairs; k++) {
        __m256i left = _mm256_loadu_si256((const __m256i *)(panel + 32 * k));
        __m256i right = _mm256_loadu_si256((const __m256i *)(panel + 32 * k + 16));
        for (size_t row = 0; row < 4; row++) {
            int32_t pair;
            memcpy(&pair, rows + 2 * (row * n_pairs + k), sizeof pair);
            __m256i pairs = _mm256_set1_epi32(pair);
            totals[2 * row] = _mm256_add_epi32(totals[2 * row], _mm256_madd_epi16(pairs, left));
            totals[2 * row + 1] = _mm256_add_epi32(totals[2 * row + 1], _mm256_madd_epi16(pairs, right));
        }
    }
    for (size_t half = 0; half < 8; half++) _mm256_storeu_si256((__m256i *)(sums + 8 * half), totals[half]);
}
#else
static inline void multiply_tile(const int16_t *rows, const int16_t *panel, size_t n_pairs, int32_t *sums) {
    memset(sums, 0, 64 * sizeof *sums);
    for (size_t row = 0; row < 4; row++)
        for (size_t k = 0; k < n_pairs; k++, rows += 2)
            for (size_t column = 0; column < 16; column++)
                sums[16 * row + column] += rows[0] * panel[32 * k + 2 * column] + rows[1] * panel[32 * k + 2 * column + 1];
}
#endif
