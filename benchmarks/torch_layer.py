"""Time alignkit_torch beside the same recursion under plain autograd, on one thread.

    python benchmarks/torch_layer.py [LENGTH...]

Each timing is a forward and a backward pass, with gradients by the scores and both gap costs. It is
the least CPU time of several rounds, in which the two take turns. Each gradient's relative error is
measured against plain autograd in float64.
"""

import sys
import time

import torch
from torch.nn.functional import pad

import alignkit_torch

ROUNDS, REPEATS = 5, 10
NEVER = -1e30  # with -inf, the gradient of logaddexp is NaN


def plain_log_z(scores, gap_open, gap_extend, plus=torch.logaddexp):
    """The recurrence with free end gaps, with one vector step for each anti-diagonal.

    The scores are skewed and unbound once. Indexing them in the loop would make each step's
    backward pass fill a whole table.
    """
    m, n = scores.shape
    i = torch.arange(m + 1)
    j = torch.arange(m + n + 1)[:, None] - i
    inside = (j >= 0) & (j <= n)

    def overhangs(x, y):
        shorter = torch.minimum(x, y)
        cost = torch.where(shorter > 0, gap_open + (shorter - 1) * gap_extend, 0)
        return torch.where(inside, -cost, NEVER)

    pairs = torch.where(inside, pad(scores, (1, 0, 1, 0), value=NEVER)[i, j.clamp(0, n)], NEVER)
    paired = over_b = over_a = source = ready = earlier = scores.new_full((m + 1,), NEVER)
    table = []
    for pair, entry in zip(pairs.unbind(), overhangs(i, j).unbind(), strict=True):
        over_b = plus(paired - gap_open, over_b - gap_extend)
        over_a = shifted(plus(source - gap_open, over_a - gap_extend))
        paired = shifted(earlier) + pair
        source = plus(paired, over_b)
        earlier, ready = ready, plus(plus(source, over_a), entry)
        table.append(paired)
    finished = (torch.stack(table) + overhangs(m - i, n - j)).logsumexp((0, 1))
    return plus(finished, scores.new_zeros(()))


def shifted(values):
    return pad(values, (1, -1), value=NEVER)


def plain_match_probabilities(scores, gap_open, gap_extend):
    """The quicker logaddexp will not do here: its second derivative is NaN for distant terms."""
    total = plain_log_z(scores, gap_open, gap_extend, lambda *x: torch.stack(x).logsumexp(0))
    return torch.autograd.grad(total, scores, create_graph=True)[0]


def step(function, inputs, weights):
    """The CPU seconds that a pass in each direction takes, and the gradients."""
    start = time.process_time()
    result = function(*inputs)
    gradients = torch.autograd.grad((result * weights).sum() if result.ndim else result, inputs)
    return time.process_time() - start, gradients


def error(gradients, expected):
    return max((x - y).norm() / y.norm() for x, y in zip(gradients, expected, strict=True))


def compare(name, plain, length, dtype):
    torch.manual_seed(0)
    scores = torch.randn(length, length, dtype=dtype) - 1 + 2 * torch.eye(length)
    inputs = [x.requires_grad_() for x in (scores, *(scores.new_tensor(x) for x in (4, 0.4)))]
    weights, layer = torch.randn_like(scores), getattr(alignkit_torch, name)
    ours, theirs = [], []
    for _ in range(ROUNDS):
        seconds, peer = step(plain, inputs, weights)
        theirs.append(seconds)
        for _ in range(REPEATS):
            seconds, found = step(layer, inputs, weights)
            ours.append(seconds)
    _, expected = step(plain, [x.double() for x in inputs], weights)
    errors = f"{error(found, expected):.0e} | {error(peer, expected):.0e}"
    times = f"{1e3 * min(ours):.1f} | {1e3 * min(theirs):.0f} | {min(theirs) / min(ours):.0f}"
    print(f"| `{name}` | {length} | {str(dtype).removeprefix('torch.')} | {times} | {errors} |")


if __name__ == "__main__":
    torch.set_num_threads(1)
    print("| Function | Residues | Type | Layer, ms | Autograd, ms | Ratio | Error | Autograd's |")
    print("|---" * 8 + "|")
    for length in map(int, sys.argv[1:] or [300]):
        for dtype in (torch.float32, torch.float64):
            compare("log_z", plain_log_z, length, dtype)
            compare("match_probabilities", plain_match_probabilities, length, dtype)
