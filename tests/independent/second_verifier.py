"""A verifier written from docs/protocol.md and docs/security.md. It imports nothing from fairdraw.

It shows that those pages suffice. It takes synergy and table games, is slow, and leaves out the
checks on spelling, names, pins and limits. The numbers are the steps of "Verifying a transcript".
"""

import itertools
import json
import math
from base64 import urlsafe_b64decode as unbase64
from fractions import Fraction

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from .second_basics import digest, expand, ln, u
from .second_estimator import Estimate

KINDS = ["start", "commit", "open", "close"]
FORMAT_2 = {"evaluations", "within", "worth", "negative", "asynchronous", "label", "currency"}


class Invalid(Exception):
    pass


class CutShort(Exception):
    pass


def require(condition, step):
    if not condition:
        raise Invalid(step)


def tag(name):
    return f"fairdraw/1/{name}\0".encode()


def canonical(document):
    return json.dumps(document, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def check_signature(key, signature, message, step):
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(unbase64(signature), message)
    except InvalidSignature:
        raise Invalid(step) from None


class Rule:
    def __init__(self, parameters, n):
        self.name, self.tight = parameters["rule"], parameters["bound"] == "tight"
        self.sign = 1 if parameters["sense"] == "cost" else -1
        self.epsilon, self.delta = Fraction(parameters["epsilon"]), Fraction(parameters["delta"])
        self.additive, self.g = parameters["gamma"] is None, Fraction(parameters["gamma"] or 1)
        bits = parameters["grinding_bits"]
        self.seeds = n + (2**bits if bits else 0) if parameters["protocol"] == "seeded" else 1
        self.checkpoints = [0]
        self.threshold = max(1, self.find_threshold(parameters["samples"], parameters["budget"]))

    def find_threshold(self, samples, budget):
        epsilon, half = self.epsilon, self.epsilon / 2
        if self.name == "fixed":
            return samples
        if self.name == "stratified":
            return 1
        if self.name in ("honest", "seeded"):
            return self.s(epsilon, self.seeds)
        if self.name == "expected":
            return self.d(budget, epsilon)
        if self.name == "unknown":
            return self.s(half, 1 if self.tight else 2 * self.f(half))
        if self.name == "known" and not self.tight:
            return max(self.s(half, 1), self.d(budget, half))
        if self.name == "known":
            left = ((r, epsilon - budget * self.g / r) for r in itertools.count(1))
            return next(r for r, s in left if s > 0 and r >= self.s(s, 1))
        k = 0
        while Fraction(1, 2**k) > epsilon:
            k += 1
            needed = self.s(Fraction(1, 2 ** (k + 1)), 2**k)
            self.checkpoints.append(max(needed, self.checkpoints[-1] + 1))
        return self.checkpoints[-1]

    def f(self, s):
        if self.additive:
            return 1 / (2 * s**2)
        if not self.tight:
            return (2 + 2 * s / 3 if self.sign > 0 else 2) * self.g / s**2
        q, p = (1 + self.sign * s) / self.g, 1 / self.g
        if p == 1 or q >= 1:
            return 0
        digits = 60 + 2 * len(str(math.ceil(self.g / s)))
        return 1 / (q * ln(q / p, digits) + (1 - q) * ln((1 - q) / (1 - p), digits))

    def s(self, error, chances):
        return math.ceil(self.f(error) * ln(chances / self.delta))

    def d(self, count, error):
        return math.ceil(count * self.g / error)


class Run:
    def __init__(self, terms, blocks):
        self.terms, self.parameters, self.blocks = terms, terms["parameters"], iter(blocks)
        self.id = self.head = digest(canonical(terms))
        self.n, self.height = len(terms["roster"]), 0
        self.index_bytes = 1 if self.n <= 256 else 2
        self.rule = Rule(self.parameters, self.n)
        self.orders, self.spoiled = [], []
        self.violations = self.violated = self.passed = 0
        self.punished = []
        self.seed = None

    def block(self, kind, sizes):
        """Steps 3 to 7. `sizes` says who may post, and how many bytes."""
        block = next(self.blocks, None)
        require(block is not None, 9)
        require(block["height"] == self.height, 3)
        previous, entries = unbase64(block["previous"]), block["entries"]
        payloads = {entry["player"]: unbase64(entry["payload"]) for entry in entries}
        body = [tag("block"), self.id, u(64, self.height), u(8, KINDS.index(block["kind"]))]
        body.append(previous)
        for entry in entries:
            body += u(16, entry["player"]), digest(unbase64(entry["payload"]))
            body.append(unbase64(entry["signature"]))
        check_signature(self.terms["ledger"], block["signature"], tag("seal") + digest(*body), 4)
        require(previous == self.head, 5)
        require(block["kind"] == kind or (block["kind"] == "close" and not entries), 6)
        require([entry["player"] for entry in entries] == sorted(payloads), 6)
        require(all(sizes.get(player) == len(data) for player, data in payloads.items()), 6)
        for entry in entries:
            player = entry["player"]
            place = tag("entry") + self.id + u(64, self.height) + u(16, player) + previous
            key = self.terms["roster"][player]["key"]
            check_signature(key, entry["signature"], place + digest(payloads[player]), 7)
        self.head, self.height = digest(*body), self.height + 1
        if block["kind"] != kind:
            raise CutShort
        return payloads

    def step(self, due, value_bytes, well_formed):
        """Step 8. For each lane: the opened values by player, who withheld, and who was absent."""
        lanes = {p: [lane for lane, some in enumerate(due) if p in some] for p in range(self.n)}
        height, size = self.height, value_bytes + 16
        commitments = self.block("commit", {p: 32 * len(own) for p, own in lanes.items() if own})
        records = self.block("open", {p: size * len(lanes[p]) for p in commitments})
        outcomes = []
        for lane, players in enumerate(due):
            opened, withheld, absent = {}, [], []
            for p in players:
                at = lanes[p].index(lane)
                record = records.get(p, b"")[at * size :][:size]
                actual = digest(
                    tag("commit"), self.id, u(64, height), u(32, lane), u(16, p), record
                )
                if p not in commitments:
                    absent.append(p)
                elif actual == commitments[p][at * 32 :][:32] and well_formed(lane, record[:-16]):
                    opened[p] = record[:-16]
                else:
                    withheld.append(p)
            outcomes.append((opened, withheld, absent))
        return outcomes

    def indices(self, value):
        size = self.index_bytes
        return [int.from_bytes(value[at : at + size], "big") for at in range(0, len(value), size)]

    def naive(self, lanes):
        roster = list(range(self.n))
        due = [[p for p in roster if p not in self.punished]] * lanes
        for opened, withheld, absent in self.step(
            due, self.n * self.index_bytes, lambda _, value: sorted(self.indices(value)) == roster
        ):
            order = roster
            for value in opened.values():
                order = [order[k] for k in self.indices(value)]
            yield self.punished + [p for p in order if p not in self.punished], withheld, absent

    def seq(self, lanes):
        samples = [(list(self.punished), [], []) for _ in range(lanes)]

        def unplaced(order):
            left = [p for p in range(self.n) if p not in order]
            if len(left) == 1:
                order.append(left.pop())
            return left

        due = [unplaced(order) for order, _, _ in samples]
        while True:
            outcomes = self.step(
                due,
                self.index_bytes,
                lambda lane, value, due=due: self.indices(value)[0] < len(due[lane]),
            )
            for sample, left, (opened, withheld, absent) in zip(
                samples, due, outcomes, strict=True
            ):
                if left:
                    total = sum(self.indices(value)[0] for value in opened.values())
                    sample[0].extend(withheld or [left[total % len(left)]])
                    sample[1].extend(withheld)
                    sample[2].extend(absent)
            due = [unplaced(order) for order, _, _ in samples]
            if not any(due):
                return samples

    def seeded(self):
        drawers = list(range(self.n))
        # Each failed draw removes a drawer.
        for draw in range(self.n):
            [(opened, withheld, _)] = self.step([drawers], 32, lambda lane, value: True)
            drawers = [p for p in drawers if p not in withheld]
            if not (opened or withheld) or not drawers:
                break
            if not withheld:
                pairs = [u(16, p) + value for p, value in opened.items()]
                seed = self.seed = digest(tag("seed"), self.id, u(32, draw), *pairs)
                self.orders = [expand(seed, self.n, j) for j in range(self.rule.threshold)]
                outsiders = set(range(self.n)) - set(opened)
                spoiled = set() if self.parameters["grinding_bits"] else outsiders
                self.spoiled = [spoiled] * len(self.orders)
                return True
        return False

    def stop(self):
        rule = self.rule
        if rule.name == "unknown":
            return max(rule.threshold, rule.d(self.violated, rule.epsilon / 2))
        k = self.passed + 1
        if rule.name != "adaptive" or k == len(rule.checkpoints):
            return rule.threshold
        needed = rule.d(self.violations, Fraction(1, 2 ** (k + 1)))
        if len(self.orders) == rule.checkpoints[k] >= needed:
            self.passed = k
            return self.stop()
        return rule.checkpoints[k]

    def draw(self):
        """Whether the rule was met."""
        if self.parameters["protocol"] == "seeded":
            return self.seeded()
        protocol = {"naive": self.naive, "seq": self.seq}[self.parameters["protocol"]]
        while (stop := self.stop()) > len(self.orders):
            room = min(stop, self.parameters["max_samples"]) - len(self.orders)
            if room == 0:
                return False
            violators = set()
            for order, withheld, absent in list(protocol(min(room, self.parameters["batch"]))):
                self.orders.append(order)
                self.spoiled.append(set(range(self.n) if withheld else absent + self.punished))
                self.violations += len(withheld)
                self.violated += bool(withheld)
                violators.update(withheld)
            if self.parameters["punish"] == "perpetual":
                self.punished = sorted(violators.union(self.punished))
        return True


def worth(game, names):
    members = {game["players"].index(name) for name in names}
    if game["kind"] == "table":
        return Fraction(game["unit"]) * int(game["values"][sum(1 << m for m in members)])
    return sum(Fraction(e["weight"]) for e in game["edges"] if members.issuperset(e["members"]))


def contributions(game, names, orders):
    """By player, what it adds in each order."""
    added = [[] for _ in names]
    for order in orders:
        values = [worth(game, [names[p] for p in order[:k]]) for k in range(len(order) + 1)]
        for player, before, after in zip(order, values, values[1:], strict=False):
            added[player].append(Fraction(after - before))
    return added


def certificate(rule, everything, samples, chances, spoiled_fraction):
    """`everything` is what the player adds in each of the n! orders."""
    shapley = sum(everything) / len(everything)
    gamma = 1.0 if rule.additive or not shapley else float(max(everything) / shapley)

    def k(s):
        q, p = (1 + rule.sign * s) / gamma, 1 / gamma
        if rule.additive:
            return 2 * s**2
        if p == 1 or q >= 1:
            return math.inf
        return q * math.log(q / p) + (1 - q) * math.log((1 - q) / (1 - p))

    low, high = 0.0, 1.0
    for _ in range(40):
        s = (low + high) / 2
        low, high = (low, s) if samples * k(s) >= math.log(chances / rule.delta) else (s, high)
    epsilon = high + spoiled_fraction * gamma
    return epsilon if epsilon < 1 else None


def stratified(run, game, names):
    if run.seed is None:
        nothing = dict.fromkeys(names)
        return {"status": "incomplete", "evaluations": 0, "shares": nothing, "margins": nothing}

    def value(members):
        return worth(game, [names[p] for p in members])

    found = Estimate(value, run.n, run.parameters, run.rule.seeds, run.seed)
    covered = [found.margins and (found.exact or p not in run.spoiled[0]) for p in range(run.n)]
    return {
        "status": "complete" if found.complete else "incomplete",
        "evaluations": len(found.asked),
        "shares": dict(zip(names, found.shares, strict=True)),
        "margins": {name: found.margins[p] if covered[p] else None for p, name in enumerate(names)},
    }


def verify(transcript, run_id):
    header, *blocks = map(json.loads, transcript.splitlines())
    terms, game = header["terms"], header["game"]
    run, names = Run(terms, blocks), [member["name"] for member in terms["roster"]]
    require(run.id == run_id and run.rule.threshold == terms["parameters"]["samples"], 1)
    newer = FORMAT_2 & set(terms["parameters"]) or "pins" in terms
    require(terms["format"] == (2 if newer else 1), 1)
    require(digest(canonical(game)).hex() == terms["game"] and sorted(names) == game["players"], 2)
    try:
        run.block("start", {})
        complete, cut_short = run.draw(), False
        run.block("close", {})
    except CutShort:
        complete, cut_short = False, True
    require(next(run.blocks, None) is None, 3)

    rule = run.rule
    if rule.name == "stratified":
        return stratified(run, game, names)
    used = rule.checkpoints[run.passed] or len(run.orders)
    added = contributions(game, names, run.orders[:used])
    shares = [sum(own) / used if used else None for own in added]
    epsilons = [None] * run.n
    if used and not cut_short and (run.passed or rule.name != "adaptive"):
        samples = rule.threshold if rule.name == "unknown" else used
        for p, own in enumerate(contributions(game, names, itertools.permutations(range(run.n)))):
            spoiled = sum(p in players for players in run.spoiled[:used]) / used
            epsilons[p] = certificate(rule, own, samples, rule.seeds * 2**run.passed, spoiled)
    return {
        "status": "complete" if complete else "incomplete",
        "orders": run.orders,
        "shares": dict(zip(names, shares, strict=True)),
        "epsilons": dict(zip(names, epsilons, strict=True)),
    }
