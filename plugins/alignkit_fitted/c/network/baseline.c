#include "network.h"

#define VECTOR_BYTES 16
#define RUN run_baseline
#include "layers.h"
