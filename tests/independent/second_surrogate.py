"""The section "The surrogate" of docs/protocol.md, line by line. Names are that page's."""

from functools import cache
from itertools import combinations
from math import isqrt

Z = 2**24


def clip(x, low, high):
    return max(low, min(high, x))


def up_to(a, b):
    return -(-a // b)


@cache
def neighbours(c, e):
    def around(s, d):
        return slice(max(0, s - d), s + d + 1)

    sizes = range(len(c))
    return [around(s, next((d for d in sizes if sum(c[around(s, d)]) >= e), len(c))) for s in sizes]


def pool(x, c, e):
    return [sum(x[near]) for near in neighbours(tuple(c), e)]


class Surrogate:
    def __init__(self, n):
        self.n, self.sizes, self.players = n, range(n + 1), range(n)
        self.has_pairs = 5 <= n <= 128
        self.g = (n - 1) * (n - 2) if self.has_pairs else 1
        self.level = [Z // 2] * (n + 1)
        self.noise, self.weight, self.seen, self.scale, self.up, self.down = (
            [0] * (n + 1) for _ in range(6)
        )
        self.effect, self.own = ([[0] * n for _ in self.sizes] for _ in range(2))
        self.pair, self.gathered = ([[0] * n for _ in self.players] for _ in range(2))
        self.evidence = 0

    def h(self, members):
        return sum(self.pair[j][k] for j, k in combinations(members, 2)) if self.has_pairs else 0

    def guess(self, members):
        s = len(members)
        effects = sum(self.effect[s][j] for j in members)
        return self.level[s] + effects + self.scale[s] * self.h(members) // (16 * self.g)

    def mean(self, x, e):
        pools = zip(pool(x, self.seen, e), pool(self.weight, self.seen, e), strict=True)
        return [above // below for above, below in pools]

    def refit(self, misses):
        """`misses` lists each coalition with its miss."""
        by_size = [[(members, r) for members, r in misses if len(members) == s] for s in self.sizes]
        c = [len(those) for those in by_size]
        self.noise_and_levels(by_size, c)
        self.own_effects(by_size, c)
        self.one_pattern()
        if self.has_pairs:
            self.pairs(by_size, c)
        for s in range(1, self.n):
            self.up[s], self.down[s] = self.bound(s, 1), self.bound(s, -1)
            if max(self.up[s], self.down[s]) > 4 * Z:
                self.up[s] = self.down[s] = self.scale[s] = 0
                self.effect[s] = [0] * self.n

    def noise_and_levels(self, by_size, c):
        squares = pool([sum(r * r for _, r in those) for those in by_size], c, 16)
        for s, count in enumerate(pool(c, c, 16)):
            new = isqrt(squares[s] // count)
            if c[s]:
                kept = min(256, 256 * (new**2 + 1) // (self.noise[s] ** 2 + 1))
                self.weight[s] = self.weight[s] * kept // 256 + c[s]
            self.seen[s] += c[s]
            self.noise[s] = new
        shift = self.mean([sum(r for _, r in those) for those in by_size], 16)
        self.level = [clip(self.level[s] + shift[s], 0, Z) for s in self.sizes]

    def own_effects(self, by_size, c):
        n = self.n
        for s in filter(c.__getitem__, self.sizes):
            average = sum(r for _, r in by_size[s]) // c[s]
            for j in self.players:
                u = sum(r - average for members, r in by_size[s] if j in members) // c[s]
                found = clip(self.effect[s][j] + u * n * (n - 1) // (s * (n - s)), -Z, Z)
                self.own[s][j] += (found - self.own[s][j]) * c[s] // self.weight[s]

    def one_pattern(self):
        weight, own, seen = self.weight, self.own, sum(self.seen)
        p = [sum(weight[s] * own[s][j] for s in self.sizes) // sum(weight) for j in self.players]
        along = [weight[s] * sum(own[s][j] * p[j] for j in self.players) for s in self.sizes]
        a = [2**16 * x // max(1, sum(y * y for y in p)) for x in self.mean(along, 16)]
        for j in self.players:
            tied = [a[s] * p[j] // 2**16 for s in self.sizes]
            free = self.mean([weight[s] * (own[s][j] - tied[s]) for s in self.sizes], 16 * self.n)
            for s in self.sizes:
                self.effect[s][j] = tied[s] + free[s] * seen // (seen + 16 * self.n)

    def matrix(self, entry):
        return [[entry(j, k) for k in self.players] for j in self.players]

    def centre(self, a):
        rows = [sum(a[j]) - a[j][j] for j in self.players]
        return self.matrix(
            lambda j, k: (
                (j != k) * (self.g * a[j][k] - (self.n - 1) * (rows[j] + rows[k]) + sum(rows))
            )
        )

    def pairs(self, by_size, c):
        n, d = self.n, self.matrix(lambda j, k: 0)
        fits, squares = [0] * (n + 1), [0] * (n + 1)
        for s in self.sizes:
            for members, r in by_size[s]:
                o = self.h(members) // self.g
                fits[s] += 16 * r * o + self.scale[s] * o * o
                squares[s] += o * o
                for j, k in combinations(members, 2):
                    d[j][k] = d[k][j] = d[j][k] + r
        b = [c[s] * s * (s - 1) * (n - s) * (n - s - 1) for s in self.sizes]
        scaled, d = sum(b[s] * self.scale[s] for s in self.sizes), self.centre(d)
        self.gathered = self.matrix(
            lambda j, k: (
                3 * self.gathered[j][k] // 4
                + n * (n - 3) * d[j][k]
                + self.pair[j][k] * scaled // (16 * self.g)
            )
        )
        self.evidence = 3 * self.evidence // 4 + sum(b)
        most, evidence = Z // 4, max(1, self.evidence)
        self.pair = self.centre(
            self.matrix(lambda j, k: clip(self.gathered[j][k] // evidence, -most, most))
        )
        pools = zip(pool(fits, c, 64), pool(squares, c, 64), strict=True)
        self.scale = [clip(above // max(1, below), 0, 64) for above, below in pools]

    def bound(self, s, sign):
        def largest(numbers, count):
            return sum(sorted(numbers, reverse=True)[:count])

        few, side = min(s, self.n - s), 1 if 2 * s <= self.n else -1
        best = [self.scale[s] and largest((sign * x for x in row), few - 1) for row in self.pair]
        each = [
            side * sign * self.effect[s][j] + up_to(self.scale[s] * best[j], 32 * self.g)
            for j in self.players
        ]
        return largest(each, few) + (side < 0) * sign * sum(self.effect[s])
