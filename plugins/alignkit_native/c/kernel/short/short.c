/* Choosing the pairs that lanes.h can decode, and grouping them by length so that little is
 * padding.
 *
 * Whether a pair is taken, and which sequence gives the rows, never depends on the other pairs.
 *
 * Limits: The model needs a gap cost table of at most LANE_HEAD, a table of at most 31 letters, no
 *         anchors and no positive overhang score. Each pair score and gap cost must be within
 *         MOST_NATS nats of 0, though a pair may be forbidden. The budget must be 64 MB or more. A
 *         pair needs a rank of at most LANE_RANK, 1 to 1,024 residues in each sequence, and at most
 *         250,000 cells after padding. The caller decodes all others one at a time.
 */
#include "kernel.h"

enum {
    WIDEST = 16,             /* lanes */
    MOST_CELLS = 250000,     /* of a group, so that the pool keeps its table */
    LEAST_BUDGET = 64000000, /* bytes: two such tables, and room to spare */
    CANDIDATES = 2048,       /* pairs considered for each group */
};

static bool lift_side(const Side *side, double kt, ShortSide *to)
{
    if (side->length < LONGEST_SHORT || side->partners || side->head_length > LANE_HEAD)
        return false;
    bool fits = side->extend <= MOST_NATS * kt;
    to->gaps.open = exp(-side->head[0] / kt);
    for (int k = 0; k < LANE_HEAD; k++) {
        const bool listed = k + 1 < side->head_length;
        to->gaps.extend[k] = exp((listed ? side->head[k] - side->head[k + 1] : -side->extend) / kt);
        fits &= k >= side->head_length || side->head[k] <= MOST_NATS * kt;
    }
    for (Index t = 0; t < LONGEST_SHORT; t++)
        for (int r = 0; r < 2; r++) {
            to->start[r][t] = exp(side->start[2 * t + r] / kt);
            to->end[r][LONGEST_SHORT - 1 - t] = exp(side->end[2 * t + r] / kt);
            fits &= side->start[2 * t + r] <= 0 && side->end[2 * t + r] <= 0;
        }
    return fits;
}

/* Convert the scores to weights. Returns false if the model is outside the limits. */
static bool lift_model(const Problem *p, ShortModel *to)
{
    bool fits = MAX(p->table_rows, p->table_columns) <= BLANK;
    memset(to, 0, sizeof *to);
    for (Index x = 0; fits && x < p->table_rows; x++)
        for (Index y = 0; y < p->table_columns; y++) {
            const double nats = p->table[x * p->table_columns + y] / p->kt;
            to->weights[y][x] = exp(nats);
            fits &= fabs(nats) <= MOST_NATS || nats == -INFINITY;
        }
    return fits && lift_side(&p->a, p->kt, to->sides) && lift_side(&p->b, p->kt, to->sides + 1);
}

static bool is_symmetric(const ShortModel *model)
{
    const ShortSide *a = model->sides, *b = a + 1;
    bool same = !memcmp(&a->gaps, &b->gaps, sizeof a->gaps);
    for (int r = 0; r < 2; r++)
        same &= !memcmp(a->start[r], b->start[1 - r], sizeof a->start[r])
                && !memcmp(a->end[r], b->end[1 - r], sizeof a->end[r]);
    for (int x = 0; x < BLANK; x++)
        for (int y = 0; y < x; y++)
            same &= model->weights[x][y] == model->weights[y][x];
    return same;
}

/* A pair that has no group yet. Its columns are rounded up to whole strips. */
typedef struct {
    int32_t rows, columns;
    Short *pair;
} Waiting;

static int32_t cells(Waiting w) { return w.rows * w.columns; }

/* The smallest table that holds both. */
static Waiting around(Waiting v, Waiting w)
{
    return (Waiting){MAX(v.rows, w.rows), MAX(v.columns, w.columns)};
}

static int by_cells(const void *x, const void *y)
{
    return cells(*(const Waiting *)x) - cells(*(const Waiting *)y);
}

/* Move the largest waiting pair to `group`, with those that need the least padding beside it.
 * Returns how many were moved. */
static int take_group(Waiting *waiting, Index *count, int lanes, Short **group)
{
    struct Candidate {
        int32_t waste;
        Waiting *at;
    } best[WIDEST + 1];
    Waiting all = waiting[*count - 1];
    int found = 0, taken = 0;
    for (Waiting *w = waiting + *count; w-- > waiting + MAX(*count - CANDIDATES, 0);) {
        if (found == lanes && 2 * cells(all) - cells(*w) >= best[lanes - 1].waste)
            break; /* the rest are smaller yet */
        const int32_t waste = 2 * cells(around(all, *w)) - cells(*w);
        int k = found;
        for (; k && best[k - 1].waste > waste; k--)
            best[k] = best[k - 1];
        best[k] = (struct Candidate){waste, w};
        found = MIN(found + 1, lanes);
    }
    Waiting *kept = waiting + *count;
    for (int k = 0; k < found; k++) {
        Waiting *w = best[k].at;
        if (cells(around(all, *w)) <= MOST_CELLS) {
            all = around(all, *w), kept = MIN(w, kept);
            group[taken++] = w->pair, w->pair = NULL;
        }
    }
    for (const Waiting *w = kept; w < waiting + *count; w++)
        if (w->pair)
            *kept++ = *w;
    *count -= taken;
    return taken;
}

/* Decode the pairs that are rich, or those that are plain, as the model says. */
static void decode_alike(Task *task, const Build *build, ShortModel *model, Short *pairs,
                         Index count)
{
    const bool symmetric = is_symmetric(model);
    Waiting *waiting = TAKE(task, count, Waiting);
    Index left = 0, columns = 0, largest = 0;
    for (Short *pair = pairs; pair < pairs + count; pair++) {
        const Problem *p = pair->problem;
        if ((p->rank || !is_plain(p)) != model->rich || p->rank > LANE_RANK)
            continue;
        const Side *a = &p->a, *b = &p->b;
        const bool swapped = symmetric && a->length < b->length; /* shapes are then more alike */
        pair->sides[swapped] = a, pair->sides[!swapped] = b;
        const Index m = pair->sides[0]->length, n = pair->sides[1]->length;
        const Index padded = (n + build->lanes - 1) / build->lanes * build->lanes;
        if (m && n && MAX(m, n) <= LONGEST_SHORT && m * padded <= MOST_CELLS) {
            waiting[left++] = (Waiting){m, padded, pair};
            columns += n, largest = MAX(MAX(m, padded), largest);
        }
    }
    if (!left)
        return;
    Partner *partners = memset(TAKE(task, columns, Partner), 0, columns * sizeof(Partner));
    for (Index k = 0; k < left; k++)
        waiting[k].pair->partners = partners, partners += waiting[k].pair->sides[1]->length;
    qsort(waiting, left, sizeof *waiting, by_cells);

    struct Piece *mark = task->pieces;
    plan_work(task, (double)columns * largest); /* at most */
    const Index room = MIN(largest * largest, MOST_CELLS) * build->lanes;
    model->cells = TAKE(task, room, float);
    model->pair_weights = model->rich ? TAKE(task, room, float) : NULL;
    while (left) {
        Short *group[WIDEST];
        const int taken = take_group(waiting, &left, build->lanes, group);
        build->decode_lanes(task, model, group, taken);
    }
    release(task, mark);
}

void decode_short(Task *task, const Build *build, const Problem *shared, Short *pairs, Index count,
                  double threshold)
{
    if (task->budget < LEAST_BUDGET)
        return;
    ShortModel *model = TAKE(task, 1, ShortModel);
    if (!lift_model(shared, model))
        return;
    model->threshold = threshold;
    for (int rich = 0; rich < 2; rich++) {
        model->rich = rich;
        decode_alike(task, build, model, pairs, count);
    }
}

void append_short(Task *task, const Short *pair, List *runs, List *confidence)
{
    const Index n = pair->sides[1]->length;
    const bool swapped = pair->sides[0] != &pair->problem->a;
    Run *const first = reserve(task, runs, n * sizeof(Run)), *next = first;
    double *probability = reserve(task, confidence, n * sizeof(double));
    const double per_z = 1.0 / pair->z;
    for (int32_t j = 0, next_row = -1; j < n; j++) {
        const Partner partner = pair->partners[j];
        if (partner.weight > 0) {
            if (partner.row != next_row)
                *next++ = swapped ? (Run){j, partner.row} : (Run){partner.row, j};
            next[-1].length++;
            *probability++ = MIN(partner.weight * per_z, 1);
        }
        next_row = partner.weight > 0 ? partner.row + 1 : -1;
    }
    runs->size += (next - first) * sizeof(Run);
    confidence->size = (char *)probability - (char *)confidence->items;
}
