/* How the columns of a row lie in memory. A column's index in memory is its *place*.
 *
 * A row is cut into tiles of DEPTH vectors, in which each lane holds DEPTH neighbouring columns:
 *
 *       vector 0:   0  4   8  12 ...
 *       vector 1:   1  5   9  13 ...
 *       vector 2:   2  6  10  14 ...
 *       vector 3:   3  7  11  15 ...
 *
 * So a column's left neighbour is usually the same lane of the previous vector, and a gap that runs
 * along the row changes lanes only once in DEPTH columns. Reversing the places also reverses the
 * columns.
 *
 * Limits: Rows must be padded to whole tiles, with one vector before the first. The code here and
 *         in sweep/ assumes that DEPTH is 4.
 */

enum { DEPTH = 4, TILE = DEPTH * LANES };

#define EACH_DEPTH(k) _Pragma("GCC unroll 4") for (int k = 0; k < DEPTH; k++)

typedef struct {
    Vector at[DEPTH];
} Tile;

INLINE Vector largest_in(Tile tile)
{
    return larger(larger(tile.at[0], tile.at[1]), larger(tile.at[2], tile.at[3]));
}

INLINE void prefetch_tile(const Real *tile)
{
    for (int k = 0; k < TILE; k += 64 / REAL_BYTES)
        __builtin_prefetch(tile + k);
}

INLINE Index whole_tiles(Index columns) { return (columns + TILE - 1) / TILE * TILE; }

INLINE Index place_of(size_t column)
{
    return column / TILE * TILE + column % DEPTH * LANES + column % TILE / DEPTH;
}

INLINE Index column_at(size_t place)
{
    return place / TILE * TILE + place % LANES * DEPTH + place % TILE / LANES;
}

#define SLID(lane, k) ((lane) + LANES - 1)
#define ZIPPED(lane, half) ((lane) / 2 + (half) * LANES / 2 + (lane) % 2 * LANES)

/* x moved up by one lane, with the last lane of `before` as its first. */
INLINE Vector slide(Vector before, Vector x) { return SHUFFLE(before, x, SLID, 0); }

/* The left neighbours of vector k in the tile at `tile`. */
INLINE Vector load_left(const Real *tile, int k)
{
    return k ? load(tile + (k - 1) * LANES) : slide(load(tile - LANES), load(tile + TILE - LANES));
}

/* The tile with its columns in their natural order. */
INLINE Tile in_order(Tile tile)
{
    for (int round = 0; round < 2; round++) {
        const Tile mixed = tile;
        for (int k = 0; k < 2; k++) {
            tile.at[2 * k] = SHUFFLE(mixed.at[k], mixed.at[k + 2], ZIPPED, 0);
            tile.at[2 * k + 1] = SHUFFLE(mixed.at[k], mixed.at[k + 2], ZIPPED, 1);
        }
    }
    return tile;
}
