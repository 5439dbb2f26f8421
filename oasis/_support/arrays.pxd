# The contiguous arrays that kernels take. The digit is the number of axes, and only those named Out can be written.

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

ctypedef const float[::1] Floats
ctypedef const float[:, ::1] Floats2
ctypedef const float[:, :, ::1] Floats3
ctypedef const double[::1] Doubles
ctypedef const double[:, ::1] Doubles2
ctypedef const double[:, :, ::1] Doubles3
ctypedef const int16_t[::1] Shorts
ctypedef const int16_t[:, ::1] Shorts2
ctypedef const int16_t[:, :, :, ::1] Shorts4
ctypedef const int32_t[::1] Ints
ctypedef const int64_t[::1] Longs
ctypedef const int64_t[:, ::1] Longs2
ctypedef const uint8_t[::1] Bytes
ctypedef const uint8_t[:, ::1] Bytes2

ctypedef float[::1] OutFloats
ctypedef float[:, ::1] OutFloats2
ctypedef float[:, :, ::1] OutFloats3
ctypedef float[:, :, :, ::1] OutFloats4
ctypedef double[::1] OutDoubles
ctypedef double[:, ::1] OutDoubles2
ctypedef double[:, :, ::1] OutDoubles3
ctypedef int16_t[:, ::1] OutShorts2
ctypedef int16_t[:, :, :, ::1] OutShorts4
ctypedef int32_t[::1] OutInts
ctypedef int64_t[::1] OutLongs
ctypedef int64_t[:, ::1] OutLongs2
ctypedef uint8_t[::1] OutBytes
ctypedef uint8_t[:, ::1] OutBytes2
