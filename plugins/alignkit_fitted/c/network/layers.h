/* The network's layers, for one width of vector. They compute a group of residues at a time, so
 * that the sums stay in registers.
 *
 * Limits: They read and write a few residues beyond the last that is wanted, for which MARGIN
 *         leaves room.
 */

typedef float Vector __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
typedef int32_t Mask __attribute__((vector_size(VECTOR_BYTES)));

enum { LANES = VECTOR_BYTES / 4, WIDTH = HIDDEN / LANES };
enum { GROUP = LANES == 16 ? 8 : LANES == 8 ? 3 : 1 };

#define AT(row, v) ((Vector *)(row))[v]
#define EACH(k, count) _Pragma("GCC unroll 16") for (int k = 0; k < (count); k++)

static inline Vector rectified(Vector x) { return (Vector)((Mask)x & (x > 0)); }

static void window_layer(const Weights *w, const uint8_t *tokens, int count, float (*to)[HIDDEN])
{
    for (int t = 0; t < count; t++)
        EACH(v, WIDTH) {
            Vector sum = {0};
            EACH(place, WINDOW)
                sum += AT(w->window[place][tokens[t + place]], v);
            AT(to[t], v) = rectified(sum);
        }
}

/* In place: row t becomes the residue that was at t + step. */
static void dilated_layer(const Weights *w, int layer, int count, float (*rows)[HIDDEN])
{
    const int step = 2 << layer;
    for (int t = 0; t < count; t += GROUP) {
        Vector sums[GROUP][WIDTH];
        EACH(g, GROUP)
            EACH(v, WIDTH)
                sums[g][v] = AT(w->biases[layer], v);
        for (int tap = 0; tap < 3; tap++)
            for (int c = 0; c < HIDDEN; c++)
                EACH(g, GROUP)
                    EACH(v, WIDTH)
                        sums[g][v] +=
                            rows[t + g + tap * step][c] * AT(w->dilated[layer][tap][c], v);
        EACH(g, GROUP)
            EACH(v, WIDTH)
                AT(rows[t + g], v) = AT(rows[t + g + step], v) + rectified(sums[g][v]);
    }
}

void RUN(const Weights *w, const uint8_t *tokens, int count, float (*outputs)[OUTPUTS])
{
    _Alignas(64) float rows[BLOCK + MARGIN][HIDDEN];
    count = (count + 7) / 8 * 8;
    window_layer(w, tokens, count + 8 * LAYERS, rows);
    for (int layer = 0; layer < LAYERS; layer++)
        dilated_layer(w, layer, count + 8 * (LAYERS - 1 - layer), rows);
    for (int t = 0; t < count; t += 8)
        for (int v = 0; v * LANES < RANK + COSTS; v++) {
            Vector sums[8];
            EACH(g, 8)
                sums[g] = AT(w->output_by_letter[tokens[t + g + REACH]], v);
            for (int c = 0; c < HIDDEN; c++)
                EACH(g, 8)
                    sums[g] += rows[t + g][c] * AT(w->output[c], v);
            EACH(g, 8)
                AT(outputs[t + g], v) = sums[g];
        }
}
