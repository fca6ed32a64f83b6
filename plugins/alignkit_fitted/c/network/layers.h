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

/* Replace each of GROUP rows by its product with a matrix. */
static inline void multiply(float (*rows)[HIDDEN], const float (*matrix)[HIDDEN])
{
    Vector sums[GROUP][WIDTH] = {{{0}}};
    for (int c = 0; c < HIDDEN; c++)
        EACH(g, GROUP)
            EACH(v, WIDTH)
                sums[g][v] += rows[g][c] * AT(matrix[c], v);
    EACH(g, GROUP)
        EACH(v, WIDTH)
            AT(rows[g], v) = sums[g][v];
}

/* The first row of a couple: two rows that lie `step` apart. `step` is a power of two. */
static inline int first_of(int couple, int step) { return couple + (couple & -step); }

/* In place: row t becomes the residue that was at t + step. `count` is a multiple of 2 * step.
 *
 * A couple's three taps take four products with a matrix instead of six, by Winograd's F(2, 3)
 * (Lavin and Gray 2016). compiled.py combines the matrices to match. */
static void dilated_layer(const Weights *w, int layer, int count, float (*rows)[HIDDEN])
{
    const int step = 2 << layer;
    _Alignas(64) float terms[TERMS][GROUP][HIDDEN] = {{{0}}};
    for (int couple = 0; couple < count / 2; couple += GROUP) {
        const int size = count / 2 - couple < GROUP ? count / 2 - couple : GROUP;
        for (int g = 0; g < size; g++) {
            float(*in)[HIDDEN] = rows + first_of(couple + g, step);
            EACH(v, WIDTH) {
                const Vector second = AT(in[step], v), third = AT(in[2 * step], v);
                AT(terms[0][g], v) = AT(in[0], v) - third;
                AT(terms[1][g], v) = second + third;
                AT(terms[2][g], v) = third - second;
                AT(terms[3][g], v) = second - AT(in[3 * step], v);
            }
        }
        for (int k = 0; k < TERMS; k++)
            multiply(terms[k], w->dilated[layer][k]);
        for (int g = 0; g < size; g++) {
            float(*out)[HIDDEN] = rows + first_of(couple + g, step);
            EACH(v, WIDTH) {
                const Vector shared = AT(terms[1][g], v) + AT(w->biases[layer], v);
                const Vector first = shared + AT(terms[2][g], v) + AT(terms[0][g], v);
                const Vector second = shared - AT(terms[2][g], v) - AT(terms[3][g], v);
                AT(out[0], v) = AT(out[step], v) + rectified(first);
                AT(out[step], v) = AT(out[2 * step], v) + rectified(second);
            }
        }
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
