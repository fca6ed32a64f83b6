/* The local recurrence, with one target to a vector lane, written once for every arithmetic.
 *
 * The including file defines LANES, and OWN(name), which prefixes a name. Under that prefix it
 * gives:
 *
 *   Number, Weight     the total of some paths, and what a step multiplies it by
 *   Model              with the members `Weight open, extend` and `Number none, one`
 *   prepare, shift     fill a Model for a scoring, and for the shifts of some targets
 *   weights            of one query letter against the lanes' letters
 *   plus, times, pair  a + b, a * w, and (a + one) * w
 *   score              of one lane's total
 *
 * A gap's opening cost is paid when it closes. A gap over the target comes before one over the
 * query, so each trace counts once. A lane whose target has ended holds PADDING, which adds nothing
 * to its total.
 *
 * Cost:   Time O(m n) for LANES targets, where n is the longest of them. Memory O(m + n) vectors.
 * Limits: Those of the arithmetic: see arithmetics.h.
 */

#define Number OWN(Number)
#define Weight OWN(Weight)

/* What the last column leaves to the next, at one residue of the query. */
typedef struct {
    Number total, gap;
} OWN(Edge);

/* Crosses STRIP columns in one pass down the query, and returns the total of their pairs. */
INLINE Number OWN(strip)(const OWN(Model) *model, Sequence query, Weight profile[][STRIP],
                         OWN(Edge) *restrict edges)
{
    const Weight open = model->open, extend = model->extend;
    const Number one = model->one;
    Number diagonal[STRIP], down[STRIP], sum = model->none;
    for (int s = 0; s < STRIP; s++)
        diagonal[s] = down[s] = model->none;
    for (int64_t i = 0; i < query.length; i++) {
        const Weight *weights = profile[query.codes[i]];
        Number total = edges[i].total, across = edges[i].gap;
#pragma GCC unroll 4
        for (int s = 0; s < STRIP; s++) {
            Number paired = OWN(pair)(diagonal[s], weights[s], one);
            Number in_row = OWN(plus)(OWN(times)(across, open), paired);
            diagonal[s] = total;
            total = OWN(plus)(OWN(times)(down[s], open), in_row);
            across = OWN(plus)(OWN(times)(across, extend), paired);
            down[s] = OWN(plus)(OWN(times)(down[s], extend), in_row);
            sum = OWN(plus)(sum, paired);
        }
        edges[i].total = total, edges[i].gap = across;
    }
    return sum;
}

static Number OWN(total)(const OWN(Model) *model, Sequence query, const uint8_t *columns,
                         int64_t width, OWN(Edge) *edges)
{
    Weight profile[LETTERS][STRIP];
    Number total = model->one;
    int letters = 0;
    for (int64_t i = 0; i < query.length; i++) {
        edges[i].total = edges[i].gap = model->none;
        letters = MAX(letters, query.codes[i] + 1);
    }
    for (int64_t j = 0; j < width; j += STRIP) {
        for (int letter = 0; letter < letters; letter++)
            for (int s = 0; s < STRIP; s++)
                profile[letter][s] = OWN(weights)(model, letter, columns + (j + s) * LANES);
        total = OWN(plus)(total, OWN(strip)(model, query, profile, edges));
    }
    return total;
}

static bool OWN(sweep)(const Job *job)
{
    int64_t height = longest(job->queries, job->query_count);
    OWN(Edge) *edges = allocate_aligned((height + 1) * sizeof *edges);
    uint8_t *columns = malloc((longest(job->targets, job->target_count) + STRIP) * LANES);
    bool allocated = edges && columns;
    OWN(Model) model;
    OWN(prepare)(&model, job->scoring);
    for (int64_t first = 0; allocated && first < job->target_count; first += LANES) {
        int count = MIN(LANES, job->target_count - first);
        int64_t width = interleave(job->targets + first, count, LANES, columns);
        for (int64_t q = 0; q < job->query_count; q++) {
            int64_t at = q * job->target_count + first;
            OWN(shift)(&model, job->shifts + at, count);
            Number total = OWN(total)(&model, job->queries[q], columns, width, edges);
            for (int lane = 0; lane < count; lane++)
                job->scores[at + lane] = OWN(score)(&model, total, lane);
        }
    }
    free_aligned(edges), free(columns);
    return allocated;
}

#undef Number
#undef Weight
#undef OWN
#undef LANES
