"""The page's protocol code, held to the vectors of docs/protocol.md and to the Python code."""

import base64
import copy
import json
import random
from fractions import Fraction

from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import FairdrawError
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.results.report import PlayerReport, _amount
from fairdraw_common.sampling.bounds import ln
from fairdraw_common.sampling.rules import rule_of
from tests.support.custody import CustodyRun
from tests.support.memory import EXAMPLES, MemoryRun, example
from tests.support.scripted import BINDING, ScriptedRun, forecasts


def documented():
    text = (EXAMPLES.parent / "docs" / "protocol.md").read_text().partition("## Test vectors")[2]
    lines = (line for block in text.split("```")[1::2] for line in block.splitlines())
    pairs = (line.split(" = ", 1) for line in lines if " = " in line)
    return {name: json.loads(value) if value[0] in "[{" else value for name, value in pairs}


def web_key(byte):
    key = SigningKey(bytes([byte]) * 32)
    halves = {"d": key.secret, "x": bytes.fromhex(key.public)}
    spelled = {
        name: base64.urlsafe_b64encode(half).decode().rstrip("=") for name, half in halves.items()
    }
    return {"kty": "OKP", "crv": "Ed25519", **spelled}


def test_the_documented_vectors(js):
    vectors = documented()
    [found] = js(
        """async ([given, stored]) => {
            const keys = await Promise.all(stored.map(p.SigningKey.load));
            const [run, game] = await Promise.all([given.terms, given.game].map(p.digest));
            const found = { run, game }, hex = (text) => p.hex(p.fromBase64(text));
            let previous = await p.sealedHash(run, given.terms.ledger, given["block 0"]);
            found["hash of block 0"] = hex(previous);
            for (const [height, kind] of [[1, "commit"], [2, "open"], [3, "close"]]) {
                const block = { height, kind, previous, entries: [] };
                for (const player of kind === "close" ? [] : [0, 1, 2]) {
                    let payload = p.base64(p.fromHex(given[`record of player ${player}`]));
                    if (kind === "commit") payload = await p.commitment(run, 1, player, payload);
                    const message = await p.entryMessage(run, block, { player, payload });
                    const signature = await keys[player].sign(message);
                    block.entries.push({ player, payload, signature });
                }
                if (kind === "commit") {
                    const entry = block.entries[2];
                    found["commitment of player 2"] = hex(entry.payload);
                    found["entry message of player 2"] = { type: "entry", round: 1, entry };
                }
                previous = await p.blockHash(run, block);
                found[`hash of block ${height}`] = hex(previous);
            }
            found.hello = await p.hello(keys[0], run, 0, p.base64(new Uint8Array(32).fill(192)), 0);
            found.pass = await p.readPass(keys[0], run, 2000000000);
            const shares = { Åsa: 0, Bo: -125, Al: 2 ** -12 };
            const players = Object.entries(shares).map(([name, share]) => ({ name, share }));
            const result = await p.resultDigest("complete", Object.keys(shares), players);
            found.receipt = await p.shownReceipt(keys[1], run, 1, hex(previous), result);
            return found;
        }""",
        [vectors, [web_key(byte) for byte in (1, 2, 3)]],
    )
    assert found.pop("game") == vectors["terms"]["game"]
    assert found == {name: vectors[name] for name in found}
    assert len(found) == 10


def test_logarithms_agree_in_every_digit(js):
    draw = random.Random(0)
    sizes = [(draw.randrange(1, 120), draw.randrange(1, 120)) for _ in range(150)]
    values = [Fraction(draw.randrange(1, 10**a), draw.randrange(1, 10**b)) for a, b in sizes]
    # Near 1, on 1, and on ties in the argument's last digit.
    values += [1 + Fraction(k, 10**p) for k in (-15, -5, 0, 5, 15, 25) for p in (30, 59, 60, 61)]
    cases = [(str(value), digits) for value in values for digits in (60, 93)]
    found = js(
        "([x, digits]) => Object.values(p.ln(p.Fraction.of(x), digits)).join('/')",
        *cases,
    )
    assert list(map(Fraction, found)) == [ln(Fraction(x), digits) for x, digits in cases]


def test_thresholds_agree_exactly(js):
    draw, cases = random.Random(1), []
    base = MemoryRun(example("pair-8.json"), protocol="seeded").terms.parameters
    for _ in range(300):
        # An ε of 10⁻³⁰ makes a threshold so long that it shows every digit of the logarithms.
        epsilon, delta = (
            Fraction(draw.randrange(1, 100), 10 ** draw.choice([2, 3, 30])) for _ in "εδ"
        )
        gamma = draw.choice(
            [None, 1, Fraction(101, 100), Fraction(draw.randrange(7, 10**4), 7), 10**305]
        )
        changes = {
            "epsilon": epsilon,
            "delta": delta,
            "gamma": gamma and Fraction(gamma),
            "sense": draw.choice(["gain", "cost"]),
            "bound": draw.choice(["paper", "tight"]),
            "grinding_bits": draw.choice([None, 80, 256]),
        }
        cases.append((base.model_copy(update=changes), draw.choice([1, 3, 1000])))
    spelled = [(parameters.model_dump(mode="json"), n) for parameters, n in cases]
    found = js("([parameters, players]) => String(p.threshold(parameters, players))", *spelled)
    assert found == [str(rule_of(parameters, n).threshold) for parameters, n in cases]


def test_result_digests_agree_on_ties_and_on_the_order_of_names(js):
    draw = random.Random(2)
    shares = [None, 0.0, -0.0, 1e-310, 1.7e308, 1000000005.0, -1000000025.0, 0.9999999995, 1 / 3]
    shares += [draw.uniform(-1, 1) * 10 ** draw.randrange(-20, 20) for _ in range(100)]
    names = [f"{draw.choice('zZéＡ😀')}{number}" for number in range(len(shares))]
    players = [{"name": name, "share": share} for name, share in zip(names, shares, strict=True)]
    ordered = sorted(players, key=lambda player: player["name"])
    amounts = [_amount(PlayerReport.model_construct(payout=None, **player)) for player in ordered]
    expected = canonical.digest(
        {"amounts": amounts, "covered": sorted(names), "status": "complete"}
    )
    assert js("(given) => p.resultDigest(...given)", ["complete", names, players]) == [expected]


SMALL_ORDER = "01" + "00" * 31
EDITS = {
    "terms": {
        "format": [1, 2, 3, 4, True],
        "ledger": [SMALL_ORDER, "ff" * 32, "AB" * 32],
        "nonce": ["00"],
        "game": ["00" * 32],
        "pins": [None, []],
        "custodian": [None, {"name": "lab", "key": SigningKey(bytes(32)).public}],
        "referee": [None, {"name": "Ref", "key": SigningKey(bytes(32)).public}],
        "seal": ["00" * 32, "0"],
        "other": [1],
    },
    "parameters": {
        "protocol": ["seeded", "binding"],
        "closes": [0, 1, 253402300800],
        "sealed": [
            {"kind": "numbers", "questions": 6, "numbers": 1},
            {"kind": "numbers", "questions": 7, "numbers": 1},
            {"kind": "probabilities", "questions": 6, "numbers": 1},
        ],
        "rule": ["honest", "fixed", "stratified"],
        "punish": ["perpetual"],
        "sense": ["gain", "cost"],
        "epsilon": ["0", "1", "2/20", "0.1", "1/5", "-1/10", f"1/{10**31}"],
        "delta": ["1/2", None],
        "gamma": ["1/2", "1/1"],
        "budget": [0],
        "grinding_bits": [None, 0, 1, 79, 80],
        "samples": [0, 2, True],
        "max_samples": [1, 10**9, 10**9 + 1],
        "batch": [2],
        "round_timeout_ms": [0, 1, 30 * 86400000 + 1],
        "pot": [None, "1,000", "5", "5\n"],
        "evaluations": [1, 50],
        "worth": [["1", "0"], ["-1/2", "99"], ["-0", "1"]],
        "within": ["1/100", "1/50"],
        "negative": ["zero", "pay", None],
        "asynchronous": [True, False],
        "label": ["Fee", " ", "a\nb", "a\u202eb", "😀" * 200, "😀" * 201],
    },
}


def edited_headers():
    airport = Airport({"Åsa": 1, "😀": 2, "Ａ": 3})
    for run in (
        MemoryRun(airport, protocol="seeded", pot="10.00"),
        MemoryRun(airport, within="1.00", pot="10.00"),
        MemoryRun(example("pair-8.json"), asynchronous=True),
        CustodyRun(),
        ScriptedRun(Pair(3), **BINDING, asynchronous=True),
        ScriptedRun(forecasts(3)[0], **BINDING, pot="10.00", negative="zero"),
    ):
        header = json.loads(run.header.encode())
        yield header
        for part, edits in EDITS.items():
            for field, value in [(name, one) for name in edits for one in edits[name]]:
                edited = copy.deepcopy(header)
                terms = edited["terms"]
                (terms if part == "terms" else terms["parameters"])[field] = value
                yield edited
        for field, source in (("key", header["terms"]["ledger"]), ("name", "stranger")):
            edited = copy.deepcopy(header)
            edited["terms"]["roster"][0][field] = source
            yield edited
    for pair in (
        ("Kır", "Kir"),
        ("Maß", "MASS"),
        ("a b", "A\u200bB"),
        ("ΟΣ", "οσ"),
        ("a", "\u200b"),
    ):
        header = json.loads(MemoryRun(airport, protocol="seeded").lines[0])
        header["game"]["players"] = names = sorted(["third", *pair])
        header["terms"]["game"] = canonical.digest(header["game"])
        for member, name in zip(header["terms"]["roster"], names, strict=True):
            member["name"] = name
        yield header


def python_accepts(source, run):
    try:
        header = Header.decode(source.encode())
        header.checked_game()
    except FairdrawError:
        return False
    return header.terms.run.hex() == run


CHECK_HEADER = """([source, run]) => p.checkedHeader(source, run).then(() => true, (fault) => {
    if (["Malformed", "Unplayable"].includes(fault.constructor.name)) return false;
    throw fault;
})"""


def test_it_accepts_the_terms_that_python_accepts_and_no_others(js):
    cases = [(json.dumps(header), canonical.digest(header["terms"])) for header in edited_headers()]
    source, run = cases[0]
    for old, new in (
        ('"batch": 1', '"batch": 1.0'),
        ('"batch": 1', '"batch": 1, "batch": 1'),
        ("{", "["),
    ):
        cases.append((source.replace(old, new), run))
    expected = [python_accepts(*case) for case in cases]
    found = js(CHECK_HEADER, *cases)
    differing = [case for case, a, b in zip(cases, expected, found, strict=True) if a != b]
    assert not differing, differing[0]
    assert 30 < sum(expected) < len(cases) - 100


FOLLOW = """async ([terms, lines]) => {
    let chain = new p.Chain(await p.digest(terms), terms);
    try {
        for (const line of lines) chain = await chain.after(p.decodeMessage(line));
    } catch (fault) {
        return fault.message;
    }
    return [p.hex(p.fromBase64(chain.head)), chain.closed, chain.contributors];
}"""


def chain_of(run, *blocks):
    lines = [*run.lines[1:], *(block.encode() for block in blocks)]
    return run.terms.model_dump(mode="json"), [line.decode() for line in lines]


def test_it_follows_chains_with_absences_and_withholding_as_python_does(js, trio):
    draw = random.Random(3)

    def spoil(run, entries):
        for player, entry in list(entries.items()):
            if draw.random() < 0.2:
                del entries[player]
            elif run.machine.phase == "open" and draw.random() < 0.2:
                entries[player] = entry.model_copy(update={"payload": bytes(48)})

    def play(seed):
        run = MemoryRun(trio, protocol="seeded", seed=seed)
        # The spoiled entries stand for ones that these players signed themselves.
        run.parties[0]._recognise_own_entries = lambda block: None
        return run.finish(spoil)

    runs = list(map(play, range(60)))
    contributors = [run.batches[0].contributors.nonzero()[0].tolist() for run in runs]
    expected = [
        [run.chain.head.hex(), True, some] for run, some in zip(runs, contributors, strict=True)
    ]
    assert js(FOLLOW, *map(chain_of, runs)) == expected
    assert set(map(len, contributors)) == {0, 1, 2, 3}


def test_it_refuses_each_block_that_breaks_a_rule(js, trio):
    run = MemoryRun(trio, protocol="seeded")
    run.step()
    entries = run.collect()
    first, second = entries[0], entries[1]
    bad = {
        "its kind is open": run.sign({}, "open"),
        "repeated or out of order": run.sign({0: second, 1: first}),
        "its entries are repeated": run.sign({0: first, 1: first}),
        "player 0 is not due": run.sign(entries, "close"),
        "player 3 is not due": run.sign({0: first.model_copy(update={"player": 3})}),
        "wrong length": run.sign({0: first.model_copy(update={"payload": bytes(48)})}),
        "signature does not match": run.sign({}).model_copy(update={"entries": (first,)}),
        "block 2 stands in its place": run.sign({}).model_copy(update={"height": 2}),
    }
    cases = {cause: chain_of(run, block) for cause, block in bad.items()}
    run.publish(run.sign({}, "close"))
    cases["after the closing block"] = chain_of(run, run.sign({}))
    for cause, message in zip(cases, js(FOLLOW, *cases.values()), strict=True):
        assert cause in message
