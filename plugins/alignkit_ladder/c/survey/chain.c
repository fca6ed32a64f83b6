/* A rough alignment from the best chain of exact matches, as in chain.py, which explains the
 * constants.
 *
 * Units:  Tenths of a nat.
 * Limits: A heuristic. It follows at most COPIES copies of a word, and CHAINS chains at a time.
 */
#include <math.h>

#include "survey.h"

enum { PSEUDOCOUNT = 60, COPIES = 64, CHAINS = 16, EVIDENCE = 40, NONE = -1 };

typedef struct {
    int32_t i, j, length;
    int64_t before, score;
} Seed;

typedef struct {
    Seed *seeds;
    int64_t count, room, best, open[CHAINS];
    int match;
} Chains;

/* The words of b by their hash: `first` of each bucket, then the `next` place, ascending. */
typedef struct {
    int32_t *first, *next;
    int size, bits;
} Words;

/* The probability that a residue of a equals one of b by chance, capped at 1/2. */
static double chance_of(const Pair *p)
{
    int64_t in_a[256] = {0}, in_b[256] = {0};
    for (int32_t i = 0; i < p->m; i++)
        in_a[p->a[i]]++;
    for (int32_t j = 0; j < p->n; j++)
        in_b[p->b[j]]++;
    int64_t same = 0, all_a = 0, all_b = 0;
    for (int k = 0, extra = PSEUDOCOUNT / p->letters; k < p->letters; k++) {
        same += (in_a[k] + extra) * (in_b[k] + extra);
        all_a += in_a[k] + extra, all_b += in_b[k] + extra;
    }
    return MIN((double)same / all_a / all_b, 0.5);
}

/* The bucket of the word at `tokens`, or NONE if it holds an ambiguous letter. */
static inline int64_t bucket_of(const Words *words, const uint8_t *tokens, int letters)
{
    uint64_t code = 0;
    for (int k = 0; k < words->size; k++) {
        if (tokens[k] >= letters)
            return NONE;
        code = code * 21 + tokens[k];
    }
    return code * UINT64_C(0x9E3779B97F4A7C15) >> (64 - words->bits);
}

static bool index_words(Words *words, const Pair *p, double chance)
{
    *words = (Words){.size = 2, .bits = 4};
    for (double expected = p->n * chance * chance; expected > 0.5; expected *= chance)
        words->size++;
    while (INT64_C(1) << words->bits < 2 * (int64_t)p->n)
        words->bits++;
    const size_t buckets = (size_t)1 << words->bits;
    if (!(words->first = malloc((buckets + p->n) * sizeof(int32_t))))
        return false;
    memset(words->first, NONE, buckets * sizeof(int32_t));
    words->next = words->first + buckets;
    for (int32_t j = p->n - words->size; j >= 0; j--) {
        const int64_t bucket = bucket_of(words, p->b + j, p->letters);
        if (bucket != NONE)
            words->next[j] = words->first[bucket], words->first[bucket] = j;
    }
    return true;
}

static inline bool same(const Pair *p, int32_t i, int32_t j)
{
    return 0 <= i && i < p->m && 0 <= j && j < p->n && p->a[i] == p->b[j] && p->a[i] < p->letters;
}

static inline int bit_length(uint32_t x) { return 63 - __builtin_clzll(2 * (uint64_t)x + 1); }

static inline int link_cost(int32_t in_a, int32_t in_b)
{
    const int32_t gap = abs(in_a - in_b);
    return 10 * (1 + bit_length(MIN(in_a, in_b)) + 3 * (gap > 0) + bit_length(gap));
}

static bool add_seed(Chains *c, int32_t i, int32_t j, int32_t length)
{
    if (c->count == c->room) {
        Seed *more = realloc(c->seeds, (c->room = 2 * c->room + 256) * sizeof(Seed));
        if (!more)
            return false;
        c->seeds = more;
    }
    Seed seed = {i, j, length, NONE, (int64_t)c->match * length};
    int64_t least = INT64_MAX;
    int weakest = 0;
    for (int k = 0; k < MIN(c->count, CHAINS); k++) {
        const Seed *last = c->seeds + c->open[k];
        const int32_t in_a = i - last->i - last->length, in_b = j - last->j - last->length;
        const int32_t overlap = MAX(-MIN(in_a, in_b), 0);
        const int64_t score = last->score + (int64_t)c->match * (length - overlap)
                              - link_cost(in_a + overlap, in_b + overlap);
        if ((overlap < length) & (score > seed.score))
            seed = (Seed){i + overlap, j + overlap, length - overlap, c->open[k], score};
        const int64_t promise = last->score + (last->i + last->length) / 4;
        weakest = promise < least ? k : weakest, least = MIN(promise, least);
    }
    c->open[c->count < CHAINS ? c->count : weakest] = c->count;
    if (c->best == NONE || seed.score > c->seeds[c->best].score)
        c->best = c->count;
    c->seeds[c->count++] = seed;
    return true;
}

static bool chain_matches(Chains *chains, const Pair *p, const Words *words)
{
    int32_t last_copy = NONE; /* the last place in b at which a word was followed */
    for (int32_t i = 0; i <= p->m - words->size; i++) {
        const int32_t last_copy_before = last_copy;
        const int64_t bucket = bucket_of(words, p->a + i, p->letters);
        int32_t j = bucket == NONE ? NONE : words->first[bucket];
        for (int copies = 0; j != NONE && copies < COPIES; j = words->next[j]) {
            if (memcmp(p->a + i, p->b + j, words->size))
                continue;
            copies++, last_copy = j;
            if (same(p, i - 1, j - 1) && j - 1 <= last_copy_before)
                continue; /* this match was found at the word before */
            int32_t length = words->size;
            while (same(p, i + length, j + length))
                length++;
            if (!add_seed(chains, i, j, length))
                return false;
        }
    }
    return true;
}

static void write_columns(Rough *rough, const Pair *p, const Seed *seeds, const Seed *seed)
{
    int32_t i = seed->i + seed->length, j = seed->j + seed->length;
    prepend_compared(rough, p, i, j, MIN(p->m - i, p->n - j));
    for (;; seed = seeds + seed->before) {
        memset(rough->first -= seed->length, '=', seed->length);
        if (seed->before == NONE)
            break;
        const Seed *before = seeds + seed->before;
        i = before->i + before->length, j = before->j + before->length;
        prepend_filled(rough, p, i, j, seed->i - i, seed->j - j);
    }
    rough->i = MAX(seed->i - seed->j, 0), rough->j = MAX(seed->j - seed->i, 0);
    prepend_compared(rough, p, rough->i, rough->j, MIN(seed->i, seed->j));
}

/* `best` is NONE if chance would explain the chain. False if memory ran out. */
static bool find_chains(const Pair *p, Chains *chains)
{
    const double chance = chance_of(p);
    *chains = (Chains){.best = NONE, .match = 0.5 - 10 * log(chance)};
    Words words;
    const bool done = index_words(&words, p, chance) && chain_matches(chains, p, &words);
    if (chains->best != NONE
        && chains->seeds[chains->best].score < 10 * log((double)p->m * p->n) + EVIDENCE)
        chains->best = NONE;
    free(words.first);
    return done;
}

bool rough_alignment(const Pair *p, Rough *rough)
{
    Chains chains;
    const bool done = find_chains(p, &chains);
    if (done && chains.best != NONE)
        write_columns(rough, p, chains.seeds, chains.seeds + chains.best);
    free(chains.seeds);
    return done;
}

bool may_have_chain(const Pair *p)
{
    Chains chains;
    const bool done = find_chains(p, &chains);
    free(chains.seeds);
    return !done || chains.best != NONE;
}
