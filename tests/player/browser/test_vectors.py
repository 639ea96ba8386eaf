"""The page's protocol code, held to docs/vectors.json."""

import json

from tests.player.browser.test_protocol import web_key
from tests.support.memory import EXAMPLES

VECTORS = json.loads((EXAMPLES.parent / "docs" / "vectors.json").read_text("utf-8"))
RUNS = [
    run
    for run in VECTORS["runs"]
    if run["header"]["terms"]["parameters"]["protocol"] in ("seeded", "binding")
]
# Player 0, with a journal in memory. Its randomness is replaced by the vector's records.
PLAY = """async ([vector, stored]) => {
    const { terms } = await p.checkedHeader(JSON.stringify(vector.header), vector.run);
    const key = await p.SigningKey.load(stored);
    const kept = { run: vector.run, terms, blocks: [], sent: {}, predictions: { packed: "" } };
    const journal = {
        kept,
        keepBlock: (block) => kept.blocks.push(block),
        keepSent: (round, step) => (kept.sent[round] ??= step),
    };
    const party = new p.Party(key, journal), hashes = [];
    for (const block of vector.blocks) {
        const { height, head, phase } = party.chain;
        const given = vector.records[height]?.[0];
        if (phase === "commit" && given) {
            const record = p.base64(p.fromHex(given));
            const entry = { player: 0, payload: await p.commitment(vector.run, height, 0, record) };
            const message = await p.entryMessage(vector.run, { height, previous: head }, entry);
            entry.signature = await key.sign(message);
            journal.keepSent(height, { record, entry });
        }
        await party.post();
        try {
            await party.receive(p.decodeMessage(JSON.stringify(block)));
        } catch (fault) {
            if (!(fault instanceof p.Fault)) throw fault;
            return { refused: hashes.length };
        }
        hashes.push(p.hex(p.fromBase64(party.chain.head)));
    }
    const { draws, contributors, hasResult } = party.chain;
    const times = (_, player) => draws.filter(({ withheld }) => withheld.includes(player)).length;
    return { hashes, contributors, hasResult, withheld: terms.roster.map(times) };
}"""


def test_it_plays_every_run_of_its_protocols(js):
    found = js(PLAY, *((run, web_key(1)) for run in RUNS))
    for run, own in zip(RUNS, found, strict=True):
        expected = {name: run[name] for name in ("hashes", "contributors", "withheld")}
        assert own == expected | {"hasResult": any(run["shares"] or ())}, run["name"]
    assert len(RUNS) > 10


def test_it_halts_at_the_last_block_of_every_halt(js):
    halts = VECTORS["halts"]
    found = js(PLAY, *((halt, web_key(1)) for halt in halts))
    expected = {halt["name"]: {"refused": len(halt["blocks"]) - 1} for halt in halts}
    assert dict(zip(expected, found, strict=True)) == expected


def test_it_packs_and_judges_sealed_values(js):
    values = VECTORS["sealed_values"]
    found = js(
        """({ sealed, packed, answers }) => [
            p.isWellFormed(sealed, p.fromHex(packed)),
            answers ? p.hex(p.pack(sealed, answers)) : packed,
        ]""",
        *values,
    )
    assert found == [[value["answers"] is not None, value["packed"]] for value in values]
    assert {well_formed for well_formed, _ in found} == {True, False}
