# The rows of the search's arrays. Each has a NumPy type of the same name, and a call fails if the two differ.

from libc.stdint cimport int32_t, int64_t, uint64_t

cdef enum:  # as in hypotheses.py
    DONE, NEEDS_STATES, NEEDS_ROOM, NEEDS_LINKS
    NONE = -1
    BEATEN = -2
    FINISHED = -1  # the state of a solution while it waits in the queue
    SOLUTION = -2  # and once it has been selected

cdef struct Settings:
    int64_t by_segments, by_frames, room, first_only, depth_first, anti_phone_shortest
    double exponent, penalty, beam, size, floor, first_size, least_size, shrinking, anti_phone_floor

cdef struct Arc:
    double log_probability
    int32_t target, unit, label, penalised

cdef struct State:
    double final
    int32_t first, stop

cdef struct Hypothesis:
    double score
    uint64_t labels
    float g1
    int32_t time, state, parent, arc, depth, units, rival, merged

cdef struct Link:
    double loss
    float g1
    int32_t source, target, arc, start, end

cdef struct Stack:
    int64_t first, stop, stopped, node

cdef struct Cursor:
    int64_t time, row, used, nodes, links

cdef struct QueueStack:
    double best
    int64_t selected, first_row, stop_row

cdef struct QueueCursor:
    int64_t used, waiting

ctypedef Settings[::1] OneSettings
ctypedef Arc[::1] Arcs
ctypedef State[::1] States
ctypedef Hypothesis[::1] Hypotheses
ctypedef Link[::1] Links
ctypedef Stack[::1] Stacks
ctypedef Cursor[::1] OneCursor
ctypedef QueueStack[::1] QueueStacks
ctypedef QueueCursor[::1] OneQueueCursor
ctypedef Settings *AtSettings
ctypedef Arc *AtArc
ctypedef Hypothesis *AtHypothesis
ctypedef Stack *AtStack
ctypedef int32_t *AtInt
