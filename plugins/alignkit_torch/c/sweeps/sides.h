/* The scores of one sequence, laid out for anti-diagonals: those of a by rising position and those
 * of b by falling position, so that the lanes of a vector lie side by side in both.
 *
 * Limits: Lanes may overrun a sequence's end. There every weight is 0, so no path is counted.
 */

/* All strips have one length, and lie end to end. */
typedef struct {
    double *first;
    Index length;
} Strips;

INLINE double *strip(Strips strips, int which) { return strips.first + which * strips.length; }

static Strips take_strips(Strips *room, int count)
{
    const Strips taken = *room;
    room->first = strip(taken, count);
    return taken;
}

/* A weight takes three strips. */
INLINE Weight load_weight(Strips s, int which, Index at)
{
    return (Weight){load(strip(s, which) + at), load(strip(s, which + 1) + at),
                    load(strip(s, which + 2) + at)};
}

INLINE void store_weight(const Tape *tape, Strips s, int which, Index at, Weight weight)
{
    store(strip(s, which) + at, weight.mantissa);
    store(strip(s, which + 1) + at, weight.exponent);
    if (tape->second)
        store(strip(s, which + 2) + at, weight.slope);
}

/* A side has these strips for each column. */
enum { SCORE, WEIGHT, RESULT = WEIGHT + 3, PER_COLUMN };

static Strips lay_out(Strips *room, const double *scores, const double *direction, Index length,
                      bool falling)
{
    const Strips side = take_strips(room, COLUMNS * PER_COLUMN);
    const Tape with_slopes = {.second = true};
    for (int column = 0; column < COLUMNS; column++)
        for (Index at = 0; at <= length + LANES; at += LANES) {
            Vector score = splat(-INFINITY), slope = splat(0);
            for (Index lane = 0; lane < LANES && at + lane <= length; lane++) {
                const Index k = (falling ? length - at - lane : at + lane) * COLUMNS + column;
                score[lane] = scores[k], slope[lane] = direction ? direction[k] : 0;
            }
            store(strip(side, column * PER_COLUMN + SCORE) + at, score);
            store_weight(&with_slopes, side, column * PER_COLUMN + WEIGHT, at,
                         weight_of(score, slope));
        }
    return side;
}

static void read_result(Strips side, Index length, bool falling, double *result)
{
    for (Index t = 0; t <= length; t++)
        for (int column = 0; column < COLUMNS; column++)
            *result++ = strip(side, column * PER_COLUMN + RESULT)[falling ? length - t : t];
}

/* A side, seen from the first lane of a vector. */
INLINE Strips from_place(Strips side, Index at) { return (Strips){side.first + at, side.length}; }

INLINE Weight step(Strips side, int column)
{
    return load_weight(side, column * PER_COLUMN + WEIGHT, 0);
}

INLINE void count(Strips side, int column, Vector amount)
{
    double *result = strip(side, column * PER_COLUMN + RESULT);
    store(result, load(result) + amount);
}

/* Where the second end-gap choice scores higher, at the START or the END. */
INLINE Bits second_choice(Strips a, Strips b, int end)
{
    const int first = end * PER_COLUMN + SCORE, second = first + PER_COLUMN;
    return (Bits)(load(strip(a, second)) + load(strip(b, second))
                  > load(strip(a, first)) + load(strip(b, first)));
}

INLINE Weight overhangs(Strips a, Strips b, int end)
{
    const Bits where = second_choice(a, b, end);
    const Weight x = times(step(a, end + 1), step(b, end + 1));
    const Weight y = times(step(a, end), step(b, end));
    return (Weight){either(where, x.mantissa, y.mantissa), either(where, x.exponent, y.exponent),
                    either(where, x.slope, y.slope)};
}

INLINE void count_overhangs(Strips a, Strips b, int end, Vector amount)
{
    const Bits where = second_choice(a, b, end);
    count(a, end, only(~where, amount)), count(a, end + 1, only(where, amount));
    count(b, end, only(~where, amount)), count(b, end + 1, only(where, amount));
}
