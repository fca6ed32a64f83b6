/* The network of alignkit_fitted/network.py, with its weights as compiled.py packs them. */
#ifndef ALIGNKIT_NETWORK_H
#define ALIGNKIT_NETWORK_H

#include <stddef.h>
#include <stdint.h>

#include "isa.h"

enum { TOKENS = 22, WINDOW = 9, HIDDEN = 32, LAYERS = 2, REACH = 10, OUTPUTS = 16 };
enum { RANK = 4, COSTS = 3 };

/* The first layer is a table for each place in its window. Outputs are padded to whole vectors. */
typedef struct {
    float window[WINDOW][TOKENS][HIDDEN];
    float dilated[LAYERS][3][HIDDEN][HIDDEN], biases[LAYERS][HIDDEN];
    float output[HIDDEN][OUTPUTS], output_by_letter[TOKENS][OUTPUTS];
} Weights;

/* The outputs of at most STRETCH residues. `tokens` starts REACH before the first of them, and
 * holds STRETCH + MARGIN. */
enum { STRETCH = 128, MARGIN = 24 };
typedef void Run(const Weights *w, const uint8_t *tokens, int count, float (*outputs)[OUTPUTS]);
Run run_baseline, run_avx2, run_avx512;

#endif
