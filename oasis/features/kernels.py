"""The inner loops of the front ends. They may add in any order, so that their sums use the vector units.

`setup.py` also builds this file as `avx2_kernels`. Import it from `processor`, which chooses between the two.
"""

import cython
from cython import address
from cython.cimports.libc.math import INFINITY, logf, rintf, sqrt, sqrtf
from cython.cimports.libc.stdint import int16_t, int32_t
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.oasis._support.arrays import (
    Floats,
    Floats2,
    Floats3,
    Longs,
    Longs2,
    OutDoubles,
    OutFloats,
    OutFloats2,
    OutFloats3,
    OutFloats4,
    OutLongs,
    OutShorts2,
    OutShorts4,
    Shorts4,
)
from cython.cimports.oasis.features.vectors import has_avx2, multiply_tile


def processor_has_avx2() -> bool:
    return has_avx2()


def transform(
    samples: Floats,
    hop: cython.Py_ssize_t,
    taper: Floats,
    reversed_bits: Longs,
    cosines: Floats,
    sines: Floats,
    real: OutFloats,
    imaginary: OutFloats,
    tapered: OutFloats,
    power: OutFloats2,
) -> None:
    """Radix 2, decimation in time, at half the size: even samples are the real parts, and odd ones the imaginary."""
    a: cython.float
    b: cython.float
    c: cython.float
    d: cython.float
    size, length = len(reversed_bits), len(taper)
    most, first = len(real) // (size + 1), cython.cast(cython.Py_ssize_t, 0)
    total: cython.float
    quarter: cython.float = 0.25
    with cython.nogil:
        while first < power.shape[1]:
            stop = min(first + most, power.shape[1])
            lanes = (stop - first + 7) // 8 * 8
            memset(address(real[0]), 0, 4 * size * lanes)
            memset(address(imaginary[0]), 0, 4 * size * lanes)
            for window in range(first, stop):
                start, total = window * hop, 0
                for k in range(length):
                    total += samples[start + k]
                mean = total / length  # a DC offset
                for k in range(length):
                    tapered[k] = (samples[start + k] - mean) * taper[k]
                tapered[length] = 0
                for k in range((length + 1) // 2):
                    at = reversed_bits[k] * lanes + window - first
                    real[at], imaginary[at] = tapered[2 * k], tapered[2 * k + 1]
            half = 1
            while half < size:
                stride = size // half
                for pair in range(size // 2):
                    turn = pair & (half - 1)
                    low, high = (2 * pair - turn) * lanes, (2 * pair - turn + half) * lanes
                    cosine, sine = cosines[turn * stride], sines[turn * stride]
                    for i in range(lanes):
                        a, b, c, d = real[low + i], imaginary[low + i], real[high + i], imaginary[high + i]
                        c, d = cosine * c - sine * d, cosine * d + sine * c
                        real[low + i], imaginary[low + i] = a + c, b + d
                        real[high + i], imaginary[high + i] = a - c, b - d
                half *= 2
            for frequency in range(size + 1):  # part the spectra of the even and the odd samples, and join them
                low, high = (frequency & (size - 1)) * lanes, (-frequency & (size - 1)) * lanes
                cosine, sine = cosines[frequency], sines[frequency]
                for i in range(stop - first):
                    a, b, c, d = real[low + i], imaginary[low + i], real[high + i], imaginary[high + i]
                    a, b = a + c + cosine * (b + d) + sine * (a - c), b - d + sine * (b + d) - cosine * (a - c)
                    power[frequency, first + i] = quarter * (a * a + b * b)
            first = stop


def filter_bands(power: Floats2, filters: Floats2, bands: OutFloats2) -> None:
    """A product that skips the zeros. Unlike BLAS, it rounds alike however many frames come at once."""
    with cython.nogil:
        for frequency in range(len(filters)):
            for band in range(filters.shape[1]):
                weight = filters[frequency, band]
                for t in range(power.shape[1] if weight else 0):
                    bands[band, t] += weight * power[frequency, t]


def compare_levels(
    power: Floats2,
    decay: cython.double,
    floor: cython.double,
    lift: cython.double,
    seen: cython.Py_ssize_t,
    peak: OutDoubles,
    recent: OutFloats2,
    sums: OutDoubles,
    ratios: OutFloats3,
) -> None:
    """`recent` is a ring of the latest loudnesses, and `sums` is their sum.

    Loudness is the fourth root of power. In that scale neither a click nor digital silence dominates the mean.
    """
    total: cython.double
    least: cython.float
    gain: cython.float
    count: cython.float
    offset: cython.float = 0.1
    with cython.nogil:
        for t in range(len(power)):
            total = 0.0
            for band in range(power.shape[1]):
                total += power[t, band]
            peak[0] = max(peak[0] * decay, total)
            least, gain = floor * peak[0], lift / sqrt(sqrt(peak[0]))
            oldest, count = (seen + t) % len(recent), min(seen + t + 1, len(recent))
            for band in range(power.shape[1]):
                loudness = sqrtf(sqrtf(power[t, band] + least))
                sums[band] += cython.cast(cython.double, loudness) - recent[oldest, band]
                recent[oldest, band] = loudness
                against_mean = loudness * count / cython.cast(cython.float, sums[band]) + offset
                ratios[t, band, 0], ratios[t, band, 1] = loudness * gain, against_mean * against_mean


def control_gain(rows: OutFloats2, gains: OutDoubles, memory: cython.double) -> None:
    with cython.nogil:
        for t in range(len(rows)):
            for band in range(len(gains)):
                # The positive root of y * (memory * g + (1 - memory) * y) = x, in the form that does not cancel.
                kept, x = memory * gains[band], rows[t, band]
                y = 2 * x / (kept + sqrt(kept * kept + 4 * (1 - memory) * x))
                rows[t, band], gains[band] = y, kept + (1 - memory) * y


def find_pure(
    power: OutFloats2,
    n_peaks: cython.int,
    side: cython.int,
    lowest: cython.int,
    most_rest: cython.double,
    rows: OutLongs,
    centres: OutDoubles,
) -> int:
    """Takes the peaks out of `power`. Returns how many windows are pure."""
    rest: cython.double
    total: cython.double
    moment: cython.double
    highest: cython.double
    found: cython.Py_ssize_t = 0
    with cython.nogil:
        for window in range(power.shape[1]):
            total, moment, highest = 1e-20, 0.0, 0.0
            for at in range(len(power)):
                total += power[at, window]
                moment += at * power[at, window]
                highest = max(highest, power[at, window] if at >= lowest - side else 0.0)
            if highest <= 0.15 * total or moment <= lowest * total:
                continue
            rest = total
            for _ in range(n_peaks):
                peak, highest = 0, 0.0
                for at in range(len(power)):
                    if power[at, window] > highest:
                        peak, highest = at, power[at, window]
                for at in range(max(peak - side, 0), min(peak + side + 1, len(power))):
                    rest -= power[at, window]
                    power[at, window] = 0
            if rest < most_rest * total:
                rows[found], centres[found] = window, moment / total
                found += 1
    return found


def lay_out(weight: Floats2, factors: Floats, panels: OutShorts4) -> None:
    """A panel holds the columns of one tile, with the weights of two inputs side by side."""
    with cython.nogil:
        for k in range(len(weight)):
            for column in range(weight.shape[1]):
                rounded = rintf(weight[k, column] * factors[column])
                panels[column >> 4, k >> 1, column & 15, k & 1] = cython.cast(int16_t, rounded)


def multiply(
    rows: Floats2,
    length: cython.float,
    rounded: OutShorts2,
    scales: OutFloats,
    panels: Shorts4,
    columns: Floats2,
    floor: cython.float,
    result: OutFloats2,
) -> None:
    """In tiles of 4 rows and 16 columns. columns: the scale and the bias of each."""
    squares: cython.float
    factor: cython.float
    sums = cython.declare(int32_t[64])
    with cython.nogil:
        for row in range(len(rows)):
            squares = 1e-30
            for k in range(rows.shape[1]):
                squares += rows[row, k] * rows[row, k]
            scales[row] = sqrtf(squares) / length
            factor = 1 / scales[row]
            for k in range(rows.shape[1]):
                rounded[row, k] = cython.cast(int32_t, rintf(rows[row, k] * factor))
        for first in range(0, len(rounded), 64):  # so many rows stay in the cache
            for panel in range(len(panels)):
                for top in range(first, min(first + 64, len(rounded)), 4):
                    multiply_tile(address(rounded[top, 0]), address(panels[panel, 0, 0, 0]), panels.shape[1], sums)
                    for row in range(4):
                        scale = scales[top + row]
                        for k in range(16):
                            value = sums[16 * row + k] * (columns[0, 16 * panel + k] * scale)
                            result[top + row, 16 * panel + k] = max(value + columns[1, 16 * panel + k], floor)


def cut_patches(rows: Floats2, stride: cython.Py_ssize_t, patches: OutFloats4) -> None:
    width = patches.shape[3]
    with cython.nogil:
        for t in range(len(patches)):
            for position in range(patches.shape[1]):
                start = (2 * position - 1) * (width // 4)  # one band of zeros lies beyond each edge
                low, high = max(-start, 0), min(rows.shape[1] - start, width)
                for tap in range(patches.shape[2]):
                    patch = address(patches[t, position, tap, 0])
                    if high - low < width:
                        memset(patch, 0, 4 * width)
                    memcpy(patch + low, address(rows[stride * t + tap, start + low]), 4 * (high - low))


def mix(rows: Floats2, taps: Floats2, mixed: OutFloats2) -> None:
    """A depthwise convolution over time, and then layer normalisation."""
    width = mixed.shape[1]
    total: cython.float
    squares: cython.float
    factor: cython.float
    with cython.nogil:
        for t in range(len(mixed)):
            for tap in range(len(taps)):
                for channel in range(width):
                    mixed[t, channel] += taps[tap, channel] * rows[t + tap, channel]
            total = squares = 0
            for channel in range(width):
                total += mixed[t, channel]
            mean = total / width
            for channel in range(width):
                squares += (mixed[t, channel] - mean) * (mixed[t, channel] - mean)
            factor = 1 / sqrt(squares / width + 1e-5)
            for channel in range(width):
                mixed[t, channel] = (mixed[t, channel] - mean) * factor


def log_softmax(rows: OutFloats2, scales: Floats, bias: Floats) -> None:
    """Of each row times its scale, plus the bias."""
    total: cython.float
    highest: cython.float
    lanes = cython.declare(cython.float[16])
    with cython.nogil:
        for row in range(len(rows)):
            values, scale, width = address(rows[row, 0]), scales[row], rows.shape[1]
            for k in range(width):
                values[k] = values[k] * scale + bias[k]
            highest, total = -INFINITY, 0
            for k in range(16):  # compilers do not vectorise a single maximum
                lanes[k] = values[max(width - 1 - k, 0)]
            for block in range(width // 16):
                for k in range(16):
                    lanes[k] = max(lanes[k], values[16 * block + k])
            for k in range(16):
                highest = max(highest, lanes[k])
            for k in range(width):
                total += _exp(values[k] - highest)
            highest += logf(total)
            for k in range(width):
                values[k] -= highest


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _exp(x: cython.float) -> cython.float:
    """For x up to 0, within 1e-5: a series for a 32nd of it, squared five times. Unlike `expf`, it is vectorised."""
    one: cython.float = 1
    x = max(x, -24 * one) * (one / 32)
    x = one + x * (one + x * (one / 2 + x * (one / 6 + x * (one / 24))))
    for _ in range(5):
        x *= x
    return x


@cython.ccall
def pool(
    values: Floats3,
    prefix: OutFloats3,
    spans: Longs2,
    first: Longs2,
    stop: Longs2,
    weight: Floats2,
    biases: Floats2,
    floor: cython.float,
    pooled: OutFloats2,
) -> cython.bint:
    """Returns whether the spans fit."""
    n_frames, n_parts, width = len(values), values.shape[1], values.shape[2]
    with cython.nogil:
        memset(address(prefix[0, 0, 0]), 0, 4 * n_parts * width)
        for t in range(n_frames):
            for part in range(n_parts):
                for k in range(width):
                    prefix[t + 1, part, k] = prefix[t, part, k] + values[t, part, k]
        for row in range(len(spans)):
            start, duration = spans[row, 0], spans[row, 1] - spans[row, 0]
            if start < 0 or not 0 < duration < len(first) or start + duration > n_frames:
                return False
            for k in range(width):
                pooled[row, k] = biases[duration, k]
            for part in range(n_parts):
                low, high, scale = start + first[duration, part], start + stop[duration, part], weight[duration, part]
                for k in range(width):
                    pooled[row, k] += scale * (prefix[high, part, k] - prefix[low, part, k])
            for k in range(width):
                pooled[row, k] = max(pooled[row, k], floor)
    return True
