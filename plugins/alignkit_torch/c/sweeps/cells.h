/* The recurrence, forward and then undone step by step, an anti-diagonal at a time. plain.py is the
 * same in NumPy.
 *
 * A cell takes the paths that reach it along its row (in a gap over b), its column (in a gap over
 * a) and its diagonal (ready for a pair), and puts in their place those that leave it.
 *
 * Units:  log Z in nats.
 * Cost:   Every cell is visited twice. The tape takes 56 bytes for each, or 112 with slopes.
 * Limits: Those of weights.h.
 */
#include "weights.h"

#include "sides.h"

/* The paths under way. Each has three strips for its weight, and two for its flow. Cells of one
 * anti-diagonal lie on every other diagonal, so the even and the odd ones are kept apart. */
enum { FLOW = 3, PER_PATH = 5, PATH_STRIPS = 4 * PER_PATH };
enum { BY_ROW = 0, BY_COLUMN = PER_PATH, BY_DIAGONAL = 2 * PER_PATH };
_Static_assert(STRIPS >= 2 * COLUMNS * PER_COLUMN + PATH_STRIPS, "room_needed is too small");

typedef struct {
    Job job;
    Strips a, b, paths;
} Sweep;

/* A vector of cells (i, j), (i + 1, j - 1)..., with its places in the sides and the paths. */
typedef struct {
    Index i, j;
    Strips a, b, row, column, diagonal;
} Cells;

INLINE Cells cells_at(const Sweep *s, Index i, Index j)
{
    const Index falling = s->job.n - j, diagonal = i + falling, length = s->paths.length;
    return (Cells){
        i, j, from_place(s->a, i), from_place(s->b, falling),
        {strip(s->paths, BY_ROW) + i, length},
        {strip(s->paths, BY_COLUMN) + falling, length},
        {strip(s->paths, BY_DIAGONAL + (diagonal & 1) * PER_PATH) + (diagonal >> 1), length},
    };
}

/* The index of the pair that leads into a lane's cell, or -1 if there is none. */
INLINE Index pair_index(const Job *job, Cells c, int lane)
{
    const Index i = c.i + lane - 1, j = c.j - lane - 1;
    return 0 <= i && i < job->m && 0 <= j ? i * job->n + j : -1;
}

INLINE Weight pair_weight(const Job *job, Cells c, bool second)
{
    Vector score = splat(0), slope = splat(0);
    for (int lane = 0; lane < LANES; lane++) {
        const Index k = pair_index(job, c, lane);
        score[lane] = k < 0 ? -INFINITY : job->scores.pairs[k];
        slope[lane] = k < 0 || !second ? 0 : job->direction.pairs[k];
    }
    /* A forbidden pair's probability is constant, though a loss may have no finite slope there. */
    return weight_of(score, only((Bits)(score > -1e100), slope));
}

/* The paths that skip the side's next residue: in a gap that opens here, or one that goes on. */
INLINE Weight gap_onward(Tape *tape, Strips side, Weight source, Weight gap)
{
    return plus(tape, times(source, step(side, OPEN)), times(gap, step(side, EXTEND)));
}

INLINE void forward(const Job *job, Tape *tape, Cells c, Weight *total)
{
    const Weight over_b = load_weight(c.row, 0, 0), over_a = load_weight(c.column, 0, 0);
    const Weight paired = times(load_weight(c.diagonal, 0, 0), pair_weight(job, c, tape->second));
    const Weight closed = times(over_b, step(c.b, CLOSE));

    *total = plus(tape, *total, times(paired, overhangs(c.a, c.b, END)));

    store_weight(tape, c.row, 0, 0, gap_onward(tape, c.b, paired, over_b));

    const Weight source = plus(tape, times(paired, step(c.b, FACE)), closed);
    store_weight(tape, c.column, 0, 0, gap_onward(tape, c.a, source, over_a));

    const Weight gapped =
        plus(tape, times(closed, step(c.a, FACE)), times(over_a, step(c.a, CLOSE)));
    const Weight unbroken = plus(tape, paired, overhangs(c.a, c.b, START));
    store_weight(tape, c.diagonal, 0, 0, plus(tape, unbroken, gapped));
}

INLINE Flow load_flow(Strips path)
{
    return (Flow){load(strip(path, FLOW)), load(strip(path, FLOW + 1))};
}

INLINE void store_flow(const Tape *tape, Strips path, Flow flow)
{
    store(strip(path, FLOW), flow.probability);
    if (tape->second)
        store(strip(path, FLOW + 1), flow.slope);
}

/* Add a flow to the result for the step that it takes, and pass it on. */
INLINE Flow through(const Tape *tape, Strips side, int column, Flow flow)
{
    count(side, column, wanted(tape, flow));
    return flow;
}

INLINE void backward(const Job *job, Tape *tape, Cells c, Flow *total)
{
    Flow paired = load_flow(c.diagonal);
    Flow gapped = split(tape, &paired);
    count_overhangs(c.a, c.b, START, wanted(tape, split(tape, &paired)));
    Flow over_a = through(tape, c.a, CLOSE, split(tape, &gapped));
    Flow closed = through(tape, c.a, FACE, gapped);

    Flow down = load_flow(c.column);
    over_a = joined(over_a, through(tape, c.a, EXTEND, split(tape, &down)));
    Flow source = through(tape, c.a, OPEN, down);
    closed = joined(closed, split(tape, &source));
    paired = joined(paired, through(tape, c.b, FACE, source));

    Flow along = load_flow(c.row);
    const Flow over_b = through(tape, c.b, EXTEND, split(tape, &along));
    paired = joined(paired, through(tape, c.b, OPEN, along));

    const Flow last = split(tape, total);
    count_overhangs(c.a, c.b, END, wanted(tape, last));
    paired = joined(paired, last);

    store_flow(tape, c.row, joined(over_b, through(tape, c.b, CLOSE, closed)));
    store_flow(tape, c.column, over_a);
    store_flow(tape, c.diagonal, paired);
    const Vector result = wanted(tape, paired);
    for (int lane = 0; lane < LANES; lane++) {
        const Index k = pair_index(job, c, lane);
        if (k >= 0)
            job->result.pairs[k] = result[lane];
    }
}

/* Z, in every lane: the empty trace, and the paths that each lane has seen finish. */
INLINE Weight sum_lanes(const Job *job, Tape *tape, Weight total)
{
    const double slope = tape->second ? *job->direction.empty : 0;
    Weight z = weight_of(splat(*job->scores.empty), splat(slope));
    for (int k = 0; k < LANES; k++) {
        const Weight lane = {splat(total.mantissa[k]), splat(total.exponent[k]),
                             splat(total.slope[k])};
        z = plus(tape, z, lane);
    }
    return z;
}

INLINE Flow split_lanes(const Job *job, Tape *tape)
{
    Flow rest = {splat(1), splat(0)}, total = rest;
    for (int k = LANES - 1; k >= 0; k--) {
        const Flow part = split(tape, &rest);
        total.probability[k] = part.probability[0], total.slope[k] = part.slope[0];
    }
    *job->result.empty = wanted(tape, rest)[0];
    return total;
}

INLINE double both_sweeps(const Sweep s, Tape tape)
{
    const Index m = s.job.m, n = s.job.n;
    Weight total = weight_of(splat(-INFINITY), splat(0));
    for (Index d = 0; d <= m + n; d++)
        for (Index i = d > n ? d - n : 0, last = d < m ? d : m; i <= last; i += LANES)
            forward(&s.job, &tape, cells_at(&s, i, d - i), &total);
    const Weight z = sum_lanes(&s.job, &tape, total);

    Flow flow = split_lanes(&s.job, &tape);
    for (Index d = m + n; d >= 0; d--) {
        const Index first = d > n ? d - n : 0, last = d < m ? d : m;
        for (Index i = last - (last - first) % LANES; i >= first; i -= LANES)
            backward(&s.job, &tape, cells_at(&s, i, d - i), &flow);
    }
    return log(z.mantissa[0]) + z.exponent[0] * 0x1.62e42fefa39efp-1;
}

double RUN(const Job *job)
{
    Strips room = {job->room, strip_length(job->m, job->n)};
    memset(room.first, 0, STRIPS * room.length * sizeof(double));
    Sweep s = {.job = *job};
    s.a = lay_out(&room, job->scores.a, job->direction.a, job->m, false);
    s.b = lay_out(&room, job->scores.b, job->direction.b, job->n, true);
    s.paths = take_strips(&room, PATH_STRIPS);
    for (int path = 0; path < PATH_STRIPS; path += PER_PATH)
        for (Index at = 0; at < room.length; at++)
            strip(s.paths, path)[at] = 1, strip(s.paths, path + 1)[at] = -INFINITY;

    const double log_z = job->direction.empty ? both_sweeps(s, (Tape){room.first, true})
                                              : both_sweeps(s, (Tape){room.first, false});
    read_result(s.a, job->m, false, job->result.a);
    read_result(s.b, job->n, true, job->result.b);
    return log_z;
}
