/* The network of alignkit_fitted/network.py, with its weights as compiled.py packs them. For each
 * residue it gives RANK factors of the product term and COSTS gap surcharges, from the REACH
 * residues on either side.
 *
 * Units:  Outputs are floats; module.c scales them to the model's unit of score.
 * Cost:   Linear in the length of the sequence.
 * Limits: The sizes below are fixed, and must be those of network.py.
 */
#ifndef ALIGNKIT_NETWORK_H
#define ALIGNKIT_NETWORK_H

#include <stddef.h>
#include <stdint.h>

#include "isa.h"

enum { TOKENS = 22, WINDOW = 9, HIDDEN = 32, LAYERS = 2, REACH = 10, OUTPUTS = 16 };
enum { RANK = 4, COSTS = 3 };
enum { TERMS = 4 }; /* the matrices that stand for the three taps of a dilated layer */

/* The first layer is a table for each place in its window. Outputs are padded to whole vectors. */
typedef struct {
    float window[WINDOW][TOKENS][HIDDEN];
    float dilated[LAYERS][TERMS][HIDDEN][HIDDEN], biases[LAYERS][HIDDEN];
    float output[HIDDEN][OUTPUTS], output_by_letter[TOKENS][OUTPUTS];
} Weights;

/* The outputs of at most BLOCK residues. `tokens` starts REACH before the first of them, and
 * holds BLOCK + MARGIN. */
enum { BLOCK = 128, MARGIN = 24 };
typedef void Run(const Weights *w, const uint8_t *tokens, int count, float (*outputs)[OUTPUTS]);
Run run_baseline, run_avx2, run_avx512;

#endif
