/* Choosing among the compiled sweeps: by instruction set, and then the fastest arithmetic that can
 * guarantee its result.
 *
 * Cost:   Floats are tried first, then doubles, and then logs or, where that is quicker,
 *         doubles with a scale to each column. So a pair may be swept three times.
 * Limits: Logs have no limit of range, so there is always a result.
 */
#include "kernel.h"

#define DECLARE(isa) \
    extern BothSweeps *const isa##_floats, *const isa##_doubles, *const isa##_logs; \
    extern ExtendChains *const isa##_chains; \
    extern DecodeLanes *const isa##_lanes; \
    extern const Forward isa##_best, isa##_sum
#define BUILD(isa, lanes) \
    (Build){isa##_floats, isa##_doubles, isa##_logs, &isa##_best, &isa##_sum, isa##_chains, \
            isa##_lanes, lanes}

DECLARE(baseline);
DECLARE(avx2);
DECLARE(avx512);

Build build_for(Isa isa)
{
#ifdef __x86_64__
    if (isa != ISA_BASELINE)
        return isa == ISA_AVX512 ? BUILD(avx512, 16) : BUILD(avx2, 8);
#endif
    return BUILD(baseline, 4);
}

static bool attempt(Task *task, BothSweeps *sweeps, const Problem *p, Posterior *found,
                    double *events)
{
    struct Piece *mark = task->pieces;
    found->segments.size = found->values.size = found->missed.size = 0;
    bool guaranteed = sweeps(task, p, found, events);
    release(task, mark);
    return guaranteed;
}

const char *find_posterior(Task *task, const Build *build, const Problem *p, Posterior *found,
                           double *events)
{
    if (p->low)
        return posterior_in_band(task, p, found);
    /* Expected counts are differences of sums, so they need more digits than floats have. */
    if (!events && attempt(task, build->in_floats, p, found, NULL))
        return "floats";
    if (attempt(task, build->in_doubles, p, found, events))
        return "doubles";
    if (!events && posterior_by_columns(task, p, found))
        return "columns";
    if (events)
        memset(events, 0, (p->a.length + 1) * (p->a.head_length + OTHER_EVENTS) * sizeof(double));
    attempt(task, build->in_logs, p, found, events);
    return "logs";
}
