/* The screen's sweep, for vectors of VECTOR_BYTES; screen.h has its units and limits.
 *
 * Each step of a gap passes residues of both sequences, so no cell depends on its own row, and a
 * row is computed in column order.
 */

typedef uint8_t Bytes __attribute__((vector_size(VECTOR_BYTES), aligned(1), may_alias));

static inline Bytes larger(Bytes x, Bytes y)
{
#if VECTOR_BYTES == 32
    return (Bytes)_mm256_max_epu8((__m256i)x, (__m256i)y);
#elif defined __x86_64__
    return (Bytes)_mm_max_epu8((__m128i)x, (__m128i)y);
#else
    return y ^ ((x ^ y) & (Bytes)(x > y));
#endif
}

static inline Bytes all(int value) { return (Bytes){0} + (uint8_t)value; }

static inline bool any_at_least(Bytes values, int least)
{
    typedef uint64_t Words __attribute__((vector_size(VECTOR_BYTES)));
    const Words found = (Words)(values >= all(least));
    uint64_t any = 0;
    for (int k = 0; k < VECTOR_BYTES / 8; k++)
        any |= found[k];
    return any;
}

/* What an alignment gains by starting or ending `away` residues from a corner of the table. */
static inline int bonus(int corner, ptrdiff_t away) { return away < corner ? corner - away : 0; }

static void look_up(const int8_t *scores, const uint8_t *codes, ptrdiff_t stride, int8_t *found)
{
#if VECTOR_BYTES == 32
    const __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)scores));
    const __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)scores + 1));
    for (ptrdiff_t j = 0; j < stride; j += VECTOR_BYTES) {
        const __m256i at = (__m256i)*(Bytes *)(codes + j), is_high = _mm256_slli_epi16(at, 3);
        *(Bytes *)(found + j) = (Bytes)_mm256_blendv_epi8(_mm256_shuffle_epi8(low, at),
                                                          _mm256_shuffle_epi8(high, at), is_high);
    }
#else
    for (ptrdiff_t j = 0; j < stride; j++)
        found[j] = scores[codes[j] % LETTERS];
#endif
}

static bool reaches(const Columns *columns, const uint8_t *rows, ptrdiff_t count, Pair pair)
{
    const ptrdiff_t n = columns->length, stride = columns->stride, step = stride + WIDEST;
    const int8_t *profile = columns->profile;
    const int corner = columns->corner, goal = pair.needed + ZERO;
    const Bytes zero = all(ZERO), shift = all(pair.shift);
    const Bytes open = all(pair.open), extend = all(columns->extend);
    uint8_t *best = columns->work + WIDEST, *best_above = best + step;
    uint8_t *gap = best + 2 * step, *gap_above = best + 3 * step, *gap_earlier = best + 4 * step;
    memset(columns->work, ZERO, WORK_ROWS * step);
    for (ptrdiff_t j = 0; j < n && j < corner; j++)
        best_above[j - 1] += bonus(corner, j);

    Bytes top = zero;
    for (ptrdiff_t i = 0; i < count; i++) {
        const int8_t *scores = profile + rows[i] % LETTERS * stride;
        for (ptrdiff_t j = 0; j < n; j += VECTOR_BYTES) {
            const Bytes paired = *(Bytes *)(best_above + j - 1) + *(Bytes *)(scores + j) - shift;
            const Bytes gapped =
                larger(*(Bytes *)(gap_above + j - 2), *(Bytes *)(gap_earlier + j - 1)) - extend;
            const Bytes here = larger(larger(paired, zero), gapped);
            *(Bytes *)(best + j) = here;
            *(Bytes *)(gap + j) = larger(gapped, here - open);
            top = larger(top, here);
        }
        if (i + corner >= count && best[n - 1] + bonus(corner, count - 1 - i) >= goal)
            return true;
        if (i % 64 == 63 && any_at_least(top, goal))
            return true;
        if (i < corner + 2) /* after that, both rows hold ZERO there */
            best[-1] = ZERO + bonus(corner, i + 1);
        uint8_t *spare = best_above;
        best_above = best, best = spare;
        spare = gap_earlier, gap_earlier = gap_above, gap_above = gap, gap = spare;
    }
    for (ptrdiff_t away = 0; away < n && away < corner; away++)
        if (best_above[n - 1 - away] + bonus(corner, away) >= goal)
            return true;
    return any_at_least(top, goal);
}

const Sweep SWEEP = {look_up, reaches};
