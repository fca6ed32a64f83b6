/* Transposing LANES vectors of floats, so that lane l of vector k becomes lane k of vector l.
 *
 * Cost:   LANES * log2(LANES) shuffles.
 * Limits: For 4, 8 or 16 lanes.
 */

#define EACH(k) _Pragma("GCC unroll 16") for (int k = 0; k < LANES; k++)

/* The even or odd units of two vectors: single lanes within fours, or else whole fours. */
#define UNIT(k) ((k) < 4 ? 1 : 4)
#define SPAN(k) ((k) < 4 ? 4 : LANES)
#define DEALT(lane, k, odd) \
    ((lane) % SPAN(k) / (SPAN(k) / 2) * LANES + (lane) / SPAN(k) * SPAN(k) + (lane) % UNIT(k) \
     + (2 * ((lane) / UNIT(k)) + (odd)) * UNIT(k) % SPAN(k))
#define EVENS(lane, k) DEALT(lane, k, 0)
#define ODDS_OF(lane, k) DEALT(lane, k, 1)
#define DEAL(x, k) \
    EACH(l) if (l & (k)) { \
        const Vector low = x[l - (k)], high = x[l]; \
        x[l - (k)] = SHUFFLE(low, high, EVENS, k), x[l] = SHUFFLE(low, high, ODDS_OF, k); \
    }

INLINE void transpose(Vector *x) { DEAL(x, 1) DEAL(x, 2) DEAL(x, 4) DEAL(x, 8) }
