/* What a sweep carries from one row to the next, and checkpoints of it.
 *
 * Units:  Those of the arithmetic. In ODDS the caller tracks each row's `unit`, in bits: the true
 *         weight is the stored one times 2^unit.
 * Cost:   A checkpoint holds one row for each entry of a's gap cost table, and one more.
 */

/* Rows that will be needed soon, and are probably not in the cache. One of the sweep's loops
 * prefetches each, so that its work hides the wait. They are never read, and may point anywhere. */
typedef struct {
    const Real *table, *weights, *output;
} Upcoming;

typedef struct Sweep {
    Weights w;
    Index stride; /* of a row and the vector of ZERO before it */
    /* All that one row passes to the next, in `state_rows` adjacent rows: READY; `tail`, the *long*
     * gaps over a, which have reached the end of the gap cost table; and a ring of the last few
     * rows in which shorter gaps opened. */
    Real *ready, *tail, *ring;
    Index state_rows;
    Real *paired;    /* M */
    Vector *leaving; /* by tile, the long gaps over b that continue past each lane; see `scan` */
    /* Unless the problem is plain: */
    Real *opened; /* M times the surcharge for opening a gap over b; see `opened_at` */
    Index depth_stride;
    Real *over_b, *over_a; /* E, and F if it is kept */
    Real **recent;         /* the ring in order, newest first */
    Upcoming upcoming;
} Sweep;

/* One row of `Ends`, in the unit of the sweep. */
typedef struct {
    Vector factors[2];
    const Real *columns[2];
} RowEnds;

/* In ODDS, if a factor of `Ends` underflows, the weight is too low by at most 2^(top +
 * LOST_BY_ENDS). */
enum { LOST_BY_ENDS = 2 - BIAS };

INLINE RowEnds ends_of_row(const Ends *ends, Index i, double unit)
{
    i *= ends->step;
    const Real scale = lift_power(ends->top[i] - unit);
    return (RowEnds){
        {splat(times(ends->rows[0][i], scale)), splat(times(ends->rows[1][i], scale))},
        {ends->columns[0], ends->columns[1]},
    };
}

INLINE Vector ends_at(const RowEnds *ends, Index j)
{
    return larger(times(ends->factors[0], load(ends->columns[0] + j)),
                  times(ends->factors[1], load(ends->columns[1] + j)));
}

/* If `general`, E and F are stored even for a plain problem. */
static void begin_sweep(Task *task, Sweep *s, const Problem *p, bool backwards, bool general,
                        const Weights *opposite)
{
    Weights *w = &s->w;
    *s = (Sweep){0};
    lift_problem(task, w, p, backwards, general, opposite);
    prepare_pairs(task, w, opposite);
    s->stride = w->width + LANES;
    s->state_rows = w->a.head_length + 1;
    s->ready = filled(task, s->state_rows * s->stride, ZERO) + LANES;
    s->tail = s->ready + s->stride;
    s->ring = s->tail + s->stride;
    s->paired = filled(task, w->width, ZERO);
    s->upcoming = (Upcoming){s->paired, s->paired, s->paired};
    s->leaving = (Vector *)filled(task, w->width / DEPTH, ZERO);
    if (!w->plain) {
        const Index margin = padded(w->b.head_length / DEPTH + 1);
        s->depth_stride = margin + w->width / DEPTH;
        s->opened = filled(task, DEPTH * s->depth_stride, ZERO) + margin;
        s->recent = TAKE(task, w->a.head_length, Real *);
        s->over_b = TAKE(task, w->width, Real);
    }
    if (general)
        s->over_a = TAKE(task, w->width, Real);
}

static size_t checkpoint_bytes(const Sweep *s) { return s->state_rows * s->stride * sizeof(Real); }

static void save(const Sweep *s, void *checkpoint)
{
    memcpy(checkpoint, s->ready - LANES, checkpoint_bytes(s));
}

static void restore(Sweep *s, const void *checkpoint)
{
    memcpy(s->ready - LANES, checkpoint, checkpoint_bytes(s));
}

/* Discard the gaps over a that are still open. */
INLINE void clear_gaps(Sweep *s, Index from, Index to)
{
    for (Index row = 1; row < s->state_rows; row++)
        fill(s->ready + row * s->stride, from, to, ZERO);
}
