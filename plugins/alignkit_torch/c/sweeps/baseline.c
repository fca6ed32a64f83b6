#include "sweeps.h"

#define VECTOR_BYTES 16
#define RUN run_baseline
#include "cells.h"
