"""The section "The stratified estimator" of docs/protocol.md. Names are that page's."""

from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations
from math import ceil, comb, isqrt

from .second_basics import digest, expand, ln, words
from .second_surrogate import Surrogate, Z, clip, up_to


def coarse(x):
    multiple = 2 ** max(0, x.bit_length() - 6)
    return up_to(x, multiple) * multiple


def below(seed, bound, i, attempt=0):
    [w] = words(digest(b"fairdraw/2/sizes\0", seed), 1, i, attempt)
    return below(seed, bound, i, attempt + 1) if w < 2**64 % bound else w % bound


@cache
def curvature(sixty_fourths):
    z = Fraction(sixty_fourths, 64)
    return ceil(256 * (-ln(1 - z) - z) / z**2)


def penalty(x):
    y = ceil(2**16 * abs(x))
    return Fraction(y and up_to(y * y * curvature(up_to(y, 1024)), 256), 2**32)


class Estimate:
    """`value` takes a list of players. `asked` and `odds` keep each coalition and each stage."""

    def __init__(self, value, n, parameters, seeds, seed):
        self.v, self.n, self.seed, self.parameters = value, n, seed, parameters
        self.low, self.high = map(Fraction, parameters["worth"])
        self.step = (self.high - self.low) / Z
        self.within = Fraction(parameters.get("within", 0))
        self.pot = Fraction(parameters["pot"] or 0)
        self.coin = Fraction(1, 10 ** max(2, len((parameters["pot"] or "").partition(".")[2])))
        self.surprise = Fraction(
            ceil(1024 * ln(2 * n * seeds / Fraction(parameters["delta"]))), 1024
        )
        self.asked, self.odds, self.withdrawn = [], [], False
        self.total = -self.value([]) + self.value(range(n))
        self.open, self.surrogate = list(range(1, n)), Surrogate(n)
        self.e, self.gain, self.penalty = ([Fraction(0)] * n for _ in range(3))
        self.drawn = self.staked = 0
        self.margins = None
        self.complete = self.course()
        if self.withdrawn:
            self.margins = None

    def value(self, members):
        self.asked.append(sum(1 << j for j in members))
        value = Fraction(self.v(members))
        self.withdrawn |= not self.low <= value <= self.high
        return value

    def miss(self, members, value):
        return clip((value - self.low) // self.step, 0, Z) - self.surrogate.guess(members)

    def course(self):
        while True:
            left = self.parameters["evaluations"] - len(self.asked)
            self.exact = not self.open or not self.step
            if self.exact or not self.drawn:
                self.shares = [self.total / self.n + e for e in self.e]
            if self.exact:
                self.margins = [0] * self.n
                return True
            if self.margins and max(self.stated(self.margins)) <= self.within:
                return True
            if not left:
                return not self.within
            if self.withdrawn:
                return False
            self.surrogate.refit(self.plan_and_act(left))

    def stated(self, margins):
        if not self.pot:
            return margins
        if "negative" not in self.parameters:
            return [self.coin + self.pot * margin / self.total for margin in margins]

        def f(j, x, y):
            others = sum(max(y[k], 0) for k in range(self.n) if k != j)
            return self.pot * x[j] / (x[j] + others) if x[j] > 0 else 0

        share = self.shares
        lo, hi = ([share[j] + sign * margins[j] for j in range(self.n)] for sign in (-1, 1))
        return [
            self.coin + max(f(j, share, share) - f(j, lo, hi), f(j, hi, lo) - f(j, share, share))
            for j in range(self.n)
        ]

    def target(self):
        m = (self.within - self.coin) * self.total / self.pot if self.pot else self.within
        if "negative" in self.parameters and (b := max(self.stated([m] * self.n))) != self.coin:
            m *= (self.within - self.coin) / (b - self.coin)
        return max(1, m // self.step - 3)

    def plan_and_act(self, left):
        n, g, drawn, surprise = self.n, self.surrogate, self.drawn, self.surprise
        few = {s: min(s, n - s) for s in self.open}
        far = {s: max(Z - g.level[s] + g.down[s], g.level[s] + g.up[s]) for s in few}
        reach = {s: up_to(64 * far[s], 63 * few[s]) for s in few}
        spread = {s: isqrt(g.noise[s] ** 2 // (s * (n - s))) for s in few}
        caution = isqrt((drawn + left) // (2 * surprise))
        if self.within:
            target = self.target()
            enough = sum(spread.values()) // target + isqrt(sum(reach.values()) // (2 * target))
            caution = min(caution, enough)
        q = {s: coarse(reach[s] + (caution + 1) * spread[s]) for s in few}
        floor = sum(spread[s] ** 2 // (2 * q[s]) for s in few)
        wanted = horizon = left
        if self.within:
            if target > floor:
                short = surprise + max(self.penalty) - target * self.staked
                wanted = min(left, coarse(max(1, ceil(short * sum(q.values()) / (target - floor)))))
            quiet = surprise * sum(Z // few[s] for s in few) // target
            horizon = min(left, max(256, min(wanted, max(4 * drawn, quiet))))
        rarest = {self.open[0], self.open[-1]}
        p = Fraction(sum(q[s] for s in rarest), sum(q.values()))
        cheap = 2 * sum(comb(n, s) for s in rarest) <= horizon * min(1, 3 * p)
        if cheap or sum(comb(n, s) for s in few) <= horizon:
            return list(self.enumerate(rarest))
        if not drawn:
            return list(self.draw({s: 8 * q[s] for s in q}, min(4 * n, wanted // 16 + 1)))
        return list(self.draw(q, min(left, max(drawn // 32, min(wanted, drawn // 3 + 1)))))

    def enumerate(self, rarest):
        n = self.n
        for s in rarest:
            self.open.remove(s)
            for members in combinations(range(n), s):
                value = self.value(members)
                weighted = value / (s * (n - s) * comb(n, s))
                self.e = [e + weighted * (n * (j in members) - s) for j, e in enumerate(self.e)]
                yield members, self.miss(members, value)

    def draw(self, q, draws):
        n, total, effect = self.n, sum(q.values()), self.surrogate.effect
        self.odds.append(list(q.values()))
        for j in range(n):
            guessed = Fraction(sum(n * effect[t][j] - sum(effect[t]) for t in q), n * (n - 1))
            self.gain[j] += draws * (self.e[j] / self.step + guessed) / total
        for i in range(self.drawn, self.drawn + draws):
            w = below(self.seed, total, i)
            s = next(s for s, end in zip(q, accumulate(q.values()), strict=True) if end > w)
            members = expand(self.seed, n, i)[:s]
            r = self.miss(members, self.value(members))
            x = [Fraction(r * (n * inside - s), s * (n - s) * q[s]) for inside in (0, 1)]
            penalties = list(map(penalty, x))
            for j in range(n):
                self.gain[j] += x[j in members]
                self.penalty[j] += penalties[j in members]
            yield members, r
        self.drawn += draws
        self.staked += Fraction(draws, total)
        e = [gain // self.staked for gain in self.gain]
        self.shares = [self.total / n + (own - Fraction(sum(e), n)) * self.step for own in e]
        self.margins = [
            (ceil((self.surprise + own) / self.staked) + 3) * self.step for own in self.penalty
        ]
