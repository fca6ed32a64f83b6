/* Compiles the sweeps for one instruction set and one arithmetic, which the including file names.
 *
 * TARGET is baseline, avx2 or avx512. The arithmetic is FLOATS, DOUBLES, LOGS or BEST; the first
 * two are ODDS (vectors/semiring.h). The headers below have no include guards, and each needs those
 * before it.
 *
 * Limits: On processors other than x86-64, only the baseline is compiled.
 */
#include "kernel.h"

#define JOIN(x, y) JOIN_EXPANDED(x, y)
#define JOIN_EXPANDED(x, y) x##y
#define BYTES_baseline 16
#define BYTES_avx2 32
#define BYTES_avx512 64
#define VECTOR_BYTES JOIN(BYTES_, TARGET)

#ifdef FLOATS
#define REAL_BYTES 4
#else
#define REAL_BYTES 8
#endif
#if defined(FLOATS) || defined(DOUBLES)
#define ODDS
#endif

#if VECTOR_BYTES == 16 || defined(__x86_64__)
#if VECTOR_BYTES == 64
BEGIN_AVX512
#elif VECTOR_BYTES == 32
BEGIN_AVX2
#endif

#include "vectors/vector.h"

#include "vectors/exponential.h"

#include "vectors/semiring.h"

#include "vectors/tile.h"

#include "sweep/weights.h"

#include "sweep/pairs.h"

#include "sweep/state.h"

#include "sweep/sweep.h"

#ifndef BEST
#include "posterior/backward.h"

#include "posterior/posterior.h"
#else
#include "decode/chains.h"
#endif
#ifdef FLOATS
#include "short/lanes.h"
#endif
#ifndef ODDS
#include "traceback/forward.h"
#endif

#if VECTOR_BYTES > 16
END_TARGET
#endif

#if defined(FLOATS)
BothSweeps *const JOIN(TARGET, _floats) = both_sweeps;
DecodeLanes *const JOIN(TARGET, _lanes) = decode_lanes;
#elif defined(DOUBLES)
BothSweeps *const JOIN(TARGET, _doubles) = both_sweeps;
#elif defined(LOGS)
BothSweeps *const JOIN(TARGET, _logs) = both_sweeps;
const Forward JOIN(TARGET, _sum) = FORWARD;
#else
const Forward JOIN(TARGET, _best) = FORWARD;
ExtendChains *const JOIN(TARGET, _chains) = extend_chains;
#endif
#endif
