"""Writes docs/vectors.json. Run it, as `python -m tests.support.vectors`, only to add a case."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np

from fairdraw_common.chain.blocks import block_hash
from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.reordered import in_order
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.sampling.protocols.seed import SeedBatch
from tests.support.scripted import BINDING, LEDGER, REFEREE, ScriptedRun, forecasts

PATH = Path(__file__).parents[2] / "docs" / "vectors.json"
# The rosters are not in the order of the documents.
THREE = Synergy(["Bo", "Åsa", "Al"], [({0}, 9), ({1}, 9), ({2}, 9), ({0, 1}, 3), ({0, 1, 2}, 3)])
EIGHT = Synergy(list("hgfedcba"), [({j, (j + 1) % 8, 2 * j % 8}, j + 1) for j in range(8)])
LANES = {"samples": 5, "batch": 3}
SEEDED = {"protocol": "seeded", "rule": "seeded"}
MARGIN = {"rule": "stratified", "evaluations": 60}
PAID = BINDING | {"pot": "1000.00", "negative": "zero", "within": Fraction(50)}


def scripted_runs():
    """Each run by its name, with the outcomes if it has sealed predictions."""
    cheating = {(2, 1): "inverted", (3, 2): "absent"}
    for protocol in ("naive", "seq"):
        for name, script, more in [
            ("everyone opens, in batches of 3 and 2 lanes", {}, {}),
            ("withholding and absence", cheating, {}),
            (
                "a malformed value and a missing opening",
                {(1, 0): "malformed", (4, 2): "absent"},
                {},
            ),
            ("perpetual punishment", {(2, 1): "absent"}, {"punish": "perpetual"}),
        ]:
            yield (
                f"{protocol}: {name}",
                ScriptedRun(THREE, script, protocol=protocol, **LANES | more),
            )
    for rule, more in {
        "honest": {},
        "known": {"budget": 2, "bound": "tight"},
        "expected": {"budget": 2},
        "unknown": {"bound": "tight"},
        "adaptive": {"bound": "tight", "epsilon": Fraction(1, 4)},
    }.items():
        yield f"naive: the rule {rule}", ScriptedRun(THREE, rule=rule, batch=16, **more)
    for name, cap in (("overruns its threshold", 1000), ("stops at max_samples", 8)):
        terms = {"rule": "unknown", "bound": "tight", "batch": 8, "max_samples": cap}
        yield f"naive: the rule unknown {name}", ScriptedRun(THREE, {(2, 1): "absent"}, **terms)
    cut = ScriptedRun(THREE, **LANES).step().step().step()
    yield "naive: cut short", cut.step(cut.block([], kind="close"))

    yield "seeded: everyone opens", ScriptedRun(THREE, **SEEDED)
    yield "seeded: a second draw, with one absent", ScriptedRun(THREE, cheating, **SEEDED)
    nobody = {(1, player): "absent" for player in range(8)}
    yield "seeded: nobody commits", ScriptedRun(THREE, nobody, protocol="seeded", samples=3)
    yield "seeded: the rule stratified", ScriptedRun(EIGHT, protocol="seeded", **MARGIN)

    closing = {"asynchronous": True, "closes": 2_000_000_000, "pot": "1000.00"}
    for name, script, more in [
        ("clean", {}, {}),
        ("clean, with a closing time and a pot", {}, closing),
        ("withholding", {(2, 1): "inverted", (2, 5): "absent"}, {}),
        ("absence", {(1, 3): "absent"}, {}),
        ("nobody commits", nobody, {}),
    ]:
        yield f"binding: {name}", ScriptedRun(EIGHT, script, **BINDING | MARGIN | more)

    game, answers, _ = SEALED
    copying = {(1, 1): "copied", (2, 1): "copied", (1, 2): "malformed"}
    for name, script in [
        ("clean", {}),
        ("clean, though one never commits", {(1, 1): "absent"}),
        ("a copied commitment and a malformed value", copying),
        ("nobody opens", {(2, player): "absent" for player in range(5)}),
    ]:
        yield f"sealed: {name}", ScriptedRun(game, script, answers=answers, **PAID)


SEALED = forecasts(5, questions=9)
SEALED[1][3][4] = np.nan


def described(name, run):
    """A finished run, with all that follows from it."""
    game, names, sealed = run.game, run.terms.names, run.terms.parameters.sealed
    if sealed and (answers := run.batches[0].answers):
        game = game.scored({names[player]: own for player, own in answers.items()}, SEALED[2])
        game = in_order(game, [names[player] for player in answers])
    estimator = estimator_for(game, run.chain.machine.sampler)
    for batch in run.batches:
        estimator.add(batch)
    estimate = estimator.estimate()
    vector = chain_of(name, run) | {
        "hashes": [block_hash(run.terms, block).hex() for block in run.blocks],
        "withheld": estimator.conduct.withheld.tolist(),
        "absent": estimator.conduct.absent.tolist(),
        "status": "complete" if estimate.complete else "incomplete",
        "shares": [None if share.value is None else str(share.value) for share in estimate.shares],
        "covered": list(estimate.guarantee.covers),
    }
    if estimator.draws_orders:
        orders = (batch.orders(0, batch.size).tolist() for batch in run.batches if batch.size)
        vector["orders"] = [order for some in orders for order in some]
    else:
        vector["evaluations"] = estimate.evaluations
    if isinstance(last := run.batches[-1], SeedBatch):
        vector["seed"] = last.seed.hex() or None
        vector["contributors"] = np.flatnonzero(last.contributors).tolist()
        vector["clean"] = estimate.clean
    if sealed:
        vector["outcomes"] = SEALED[2].astype(int).tolist()
    return vector


def chain_of(name, run, *more_blocks):
    return {
        "name": name,
        "run": run.terms.run.hex(),
        "header": json.loads(run.header.encode()),
        "blocks": [json.loads(block.encode()) for block in (*run.blocks, *more_blocks)],
        "records": {
            str(height): {str(player): own.hex() for player, own in records.items()}
            for height, records in run.records.items()
        },
    }


def halts():
    """Chains whose last block player 0 must refuse, after it has committed in round 1."""
    run = ScriptedRun(THREE, **BINDING).step()
    own, *others = entries = list(run.entries().values())
    forgotten = run.signed(0, bytes(32))
    forged = own.model_copy(update={"payload": bytes(32)})
    for name, step, block in [
        ("a block out of line", 3, run.block([], height=2)),
        ("another key than the ledger's", 4, run.block(entries, key=REFEREE)),
        ("another previous block", 5, run.block([], previous=bytes(32))),
        ("an open block where a commit block is due", 6, run.block([], kind="open")),
        ("a closing block with entries", 6, run.block(entries, kind="close")),
        ("entries out of order", 6, run.block(entries[::-1])),
        ("a repeated entry", 6, run.block([own, *others, others[-1]])),
        ("a payload of the wrong length", 6, run.block([own, run.signed(1, bytes(31))])),
        ("an entry in the player's name that it did not sign", 7, run.block([forged, *others])),
        (
            "an entry of the player's that it has no record of",
            None,
            run.block([forgotten, *others]),
        ),
    ]:
        yield chain_of(name, run, block) | {"step": step}
    fork = run.block([own, others[0]])
    run.step(run.block([own, others[1]]))
    yield chain_of("a second commit block, after the player has opened", run, fork) | {"step": None}
    uninvited = run.block([run.signed(1, run.records[1][1])])
    yield chain_of("an opening without a commitment", run, uninvited) | {"step": 6}


def sealed_values():
    """Packed predictions, which follow the 32 random bytes of a value."""
    nan = float("nan")
    numbers = SealedShape(kind="numbers", questions=9, numbers=1)
    classes = SealedShape(kind="probabilities", questions=2, numbers=3)
    good = numbers.pack([1, -2.5, nan, 0.1, 0, 3e38, nan, 7, 8])

    def patched(start, replacement):
        new = bytes.fromhex(replacement)
        return good[:start] + new + good[start + len(new) :]

    for name, shape, packed in [
        ("numbers, with two questions skipped", numbers, good),
        ("probabilities, which need not sum to 1", classes, classes.pack([[1, 0, 0], [1, 0.5, 0]])),
        ("a bit past the last question", numbers, patched(1, "c0")),
        ("no answer", numbers, numbers.pack([nan] * 9)),
        ("minus zero in a skipped question", numbers, patched(10, "80000000")),
        ("NaN", numbers, patched(2, "7fc00000")),
        ("an infinity", numbers, patched(2, "ff800000")),
        ("a probability above 1", classes, classes.pack([[1, 0, 0], [1.5, 0, 0]])),
        ("a probability below 0", classes, classes.pack([[1, 0, -0.5], [1, 0, 0]])),
    ]:
        answers = None
        if shape.fault(packed) is None:
            rows = shape.unpack(packed)
            answers = [None if np.isnan(row).all() else row.tolist() for row in rows]
        yield {
            "name": name,
            "sealed": shape.model_dump(),
            "packed": packed.hex(),
            "answers": answers,
        }


def keys():
    names = ["Bo", "Åsa Berg"]
    players = ScriptedRun(EIGHT, **BINDING).keys
    return {
        "players": [key.secret.hex() for key in players],
        "ledger": LEDGER.secret.hex(),
        "referee": REFEREE.secret.hex(),
        "files": [
            {
                "name": name,
                "key_file": f"fairdraw1-private:{key.secret.hex()}\n",
                "roster_line": f"fairdraw1:{key.public} {name}",
            }
            for name, key in zip(names, players, strict=False)
        ],
    }


def text():
    """One case a line, so that a change shows as one line."""
    sections = {
        "runs": [described(name, run.finish()) for name, run in scripted_runs()],
        "halts": list(halts()),
        "sealed_values": list(sealed_values()),
    }
    parts = [f'"keys":{_compact(keys())}']
    for name, cases in sections.items():
        parts.append(f'"{name}":[\n' + ",\n".join(map(_compact, cases)) + "\n]")
    return '{"version":1,\n' + ",\n".join(parts) + "}\n"


def _compact(value):
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8", newline="\n")
