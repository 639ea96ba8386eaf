"""Format 3, from docs/protocol.md: the protocol binding, and sealed predictions.

Of games of predictions it takes those with a baseline and the metric absolute or squared.
"""

import json
import math
import struct
from base64 import b64decode
from fractions import Fraction

from .second_basics import digest, u
from .second_estimator import Estimate
from .second_verifier import CutShort, Run, canonical, check_signature, require, worth


def predictions_in(value, sealed):
    """The answers in a value, with None for a skipped question. None if it is malformed."""
    q, k = sealed["questions"], sealed["numbers"]
    bits, data = value[32 : 32 + (q + 7) // 8], value[32 + (q + 7) // 8 :]
    answered = [bits[j // 8] >> (7 - j % 8) & 1 for j in range(8 * len(bits))]
    if any(answered[q:]) or not any(answered):
        return None
    answers = []
    for j in range(q):
        own = data[4 * k * j :][: 4 * k]
        numbers = struct.unpack(f">{k}f", own)
        if (not answered[j] and any(own)) or not all(map(math.isfinite, numbers)):
            return None
        if sealed["kind"] == "probabilities" and not all(0 <= p <= 1 for p in numbers):
            return None
        answers.append(list(numbers) if answered[j] else None)
    return answers


def draw(run):
    """The one step. Returns the contributors' values, the seed, and whether it is clean."""
    sealed, size = run.parameters.get("sealed"), 32
    if sealed:
        size += (sealed["questions"] + 7) // 8 + 4 * sealed["questions"] * sealed["numbers"]
    [(opened, withheld, absent)] = run.step(
        [range(run.n)], size, lambda _, value: not sealed or predictions_in(value, sealed)
    )
    seed = digest(b"fairdraw/3/seed\0", run.id, *(u(16, p) + value for p, value in opened.items()))
    return opened, seed, not withheld and bool(sealed or not absent)


def float32(number):
    return struct.unpack(">f", struct.pack(">f", number))[0]


def skill(game, answers, outcomes):
    """v(S), for the members' answers in order of name."""
    baseline = [number for (number,) in struct.iter_unpack(">f", b64decode(game["baseline"]))]

    def loss(parties):
        total, divisor = 0.0, len(parties) if game["combine"] == "mean" else 2 - len(parties) % 2
        for j, outcome in enumerate(outcomes):
            errors = [float32((own[j] or [baseline[j]])[0] - outcome) for own in parties]
            if game["combine"] == "median":
                errors = sorted(errors)[(len(errors) - 1) // 2 : len(errors) // 2 + 1]
            error = 0.0
            for part in errors:
                error += part
            total += abs(error) if game["metric"] == "absolute" else error * error
        return total / (divisor if game["metric"] == "absolute" else divisor * divisor)

    if not answers:
        return 0
    value = max(-1.0, 1 - loss(answers) / loss([[None] * len(outcomes)]))
    return Fraction(round(value * 10**6), 10**6)


def attested_outcomes(run, attestation):
    """The outcomes that the referee signed for this chain, once they are known to open the seal."""
    first, *lines = attestation.splitlines()
    signed, terms = json.loads(first), run.terms
    values = digest(*(line + b"\n" for line in lines))
    message = b"fairdraw/2/attestation\0" + run.id + run.head + values
    check_signature(terms["referee"]["key"], signed["signature"], message, "attestation")
    outcomes = [float(json.loads(line)["outcome"]) + 0.0 for line in lines[1:]]
    require(len(outcomes) == run.parameters["sealed"]["questions"], "attestation")
    if "seal" in terms:
        salted = bytes.fromhex(terms["nonce"] + (json.loads(lines[0])["salt"] or ""))
        packed = struct.pack(f">{len(outcomes)}d", *outcomes)
        require(digest(b"fairdraw/3/outcomes\0", salted, packed).hex() == terms["seal"], "seal")
    return outcomes


def verify(transcript, run_id, outcomes=None, attestation=None):
    """With sealed predictions it needs the outcomes, or the referee's attestation of them."""
    header, *blocks = map(json.loads, transcript.splitlines())
    terms, game = header["terms"], header["game"]
    run, names = Run(terms, blocks), [member["name"] for member in terms["roster"]]
    parameters, sealed = dict(run.parameters), run.parameters.get("sealed")
    require(run.id == run_id and terms["format"] == 3 and parameters["protocol"] == "binding", 1)
    require(parameters["rule"] == "stratified" and parameters["grinding_bits"], 1)
    require(digest(canonical(game)).hex() == terms["game"] and sorted(names) == game["players"], 2)
    require(bool(sealed) == ("referee" in terms) == (game["kind"] == "predictions"), 2)
    nothing = dict.fromkeys(names)
    no_shares = {"status": "incomplete", "evaluations": 0, "shares": nothing, "margins": nothing}
    try:
        run.block("start", {})
        opened, seed, clean = draw(run)
        run.block("close", {})
    except CutShort:
        opened = None
    require(next(run.blocks, None) is None, 3)
    if opened is None or (sealed and not opened):
        return no_shares

    if attestation:
        outcomes = attested_outcomes(run, attestation)
    players = [names[p] for p in opened] if sealed else names
    answers = {names[p]: sealed and predictions_in(value, sealed) for p, value in opened.items()}

    def value(members):
        coalition = sorted(players[j] for j in members)
        if sealed:
            return skill(game, [answers[name] for name in coalition], outcomes)
        return worth(game, coalition)

    n = len(players)
    if sealed and parameters["pot"] and value(range(n)) <= 0:
        parameters["pot"] = None
        del parameters["negative"]
        if "within" in parameters:
            low, high = map(Fraction, parameters["worth"])
            parameters["within"] = (high - low) / 200
    m = Fraction(10, 9) if clean else 10 * (n + 2 ** parameters["grinding_bits"])
    found = Estimate(value, n, parameters, m, seed)
    return {
        "status": "complete" if found.complete else "incomplete",
        "evaluations": len(found.asked),
        "seed": seed,
        "clean": clean,
        "shares": dict.fromkeys(names, 0) | dict(zip(players, found.shares, strict=True)),
        "margins": nothing | dict(zip(players, found.margins or [None] * n, strict=True)),
    }
