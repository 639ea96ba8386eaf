"""The page believes nothing of an evaluator that the terms and its own chain refute."""

import json

import pytest

from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.report import Report
from fairdraw_common.statements.receipt import Receipt
from tests.support.custody import CustodyRun
from tests.support.memory import MemoryRun, example
from tests.support.refereed import RefereedRun
from tests.support.scripted import forecasts

CHECK = """async ([[{ terms, game }, lines], report]) => {
    let chain = new p.Chain(await p.digest(terms), terms);
    for (const line of lines) chain = await chain.after(p.decodeMessage(line));
    return p.checkedResult(report, chain, game).then(({ tone }) => tone, (no) => no.message);
}"""
HARMFUL = Table("abc", [0, 4, 3, 9, -2, 1, 0, 6])


def without_the_first(run, entries):
    entries.pop(0, None)


def first_withholds(run, entries):
    if run.machine.phase == "open":
        entries.pop(0, None)


def case_of(run):
    header, *blocks = run.transcript.decode().splitlines()
    return json.loads(header), blocks


def lie(run, *players, **changes):
    """The run's chain and a false report of it, whose digest fits its figures."""
    report = run.report().model_dump(mode="json")
    for name, value in changes.items():
        report[name] = report[name] | value if isinstance(value, dict) else value
    report["players"] = [
        player | (players[at] if at < len(players) else {})
        for at, player in enumerate(report["players"])
    ]
    for player in report["players"]:
        if player.get("payout", "") is None:
            del player["payout"]
    fields = {name: value for name, value in report.items() if name in Report.model_fields}
    report["result"] = Report.model_validate_json(json.dumps(fields)).result
    return case_of(run), report


def true_reports():
    """Runs with every kind of verdict, each with its report."""
    fourteen, money = example("coauthors-14.json"), {"pot": "9000.00"}
    binding = {"protocol": "binding", "within": "200.00", **money}
    for game, options, edit in (
        (Pair(3), {"protocol": "seeded", "epsilon": "0.02", **money}, None),
        (Pair(3), {"protocol": "seeded", "epsilon": "0.5", **money}, None),
        (Pair(3), {"protocol": "seeded", "samples": 500}, None),
        (Pair(3), {"protocol": "seeded"}, without_the_first),
        (Pair(3), {"protocol": "seeded"}, first_withholds),
        (Pair(3), {"protocol": "seeded", "grinding_bits": 80, "epsilon": "0.5"}, without_the_first),
        (fourteen, {"within": "200.00", **money}, None),
        (fourteen, {"within": "1.00", "evaluations": 300, **money}, None),
        (fourteen, {"within": "0.5"}, first_withholds),
        (HARMFUL, {"within": "1.00", **money}, None),
        (HARMFUL, {"within": "1.00", "negative": "zero", "pot": "9" * 30 + ".000"}, None),
        (Pair(3), binding, first_withholds),
        (Pair(3), binding, lambda run, entries: entries.clear()),
        (Pair(12), binding | {"within": "4000.00"}, None),
        (Pair(3), binding | {"grinding_bits": 8}, None),
        (Pair(8), binding | {"grinding_bits": 8}, without_the_first),
        (Pair(8), {"within": "200.00", **money}, without_the_first),
        (fourteen, binding | {"grinding_bits": 8}, without_the_first),
    ):
        run = MemoryRun(game, **options).finish(edit)
        yield run, run.report()
    custody = CustodyRun()
    yield custody, custody.verified(custody.attestation()).report
    for script in ({}, {(1, 0): "absent", (1, 1): "malformed", (2, 2): "inverted"}):
        sealed = RefereedRun(script)
        yield sealed, sealed.verified(sealed.attestation())
    worthless = RefereedRun(sealed=False)
    worthless.outcomes[:] = 50
    yield worthless, worthless.verified(worthless.attestation())


def test_its_colour_is_pythons_even_if_the_evaluator_calls_everything_green(js):
    reports = [(case_of(run), report.model_dump(mode="json")) for run, report in true_reports()]
    expected = [report["verdict"]["tone"] for _, report in reports]
    assert set(expected) == {"good", "warn", "bad"}
    assert js(CHECK, *reports) == expected
    for _, report in reports:
        report["verdict"] |= {"tone": "good", "warnings": []}
    assert js(CHECK, *reports) == expected


def test_a_warning_in_the_terms_is_shown_though_the_evaluator_leaves_it_out(js):
    (header, lines), report = lie(MemoryRun(Pair(3), within="0.01").finish())
    fragile = forecasts(3, combine="mean")[0]
    games = [{"kind": "data", "warnings": ["Birch holds the test rows."]}, fragile.document()]
    cases = [((header | {"game": game}, lines), report) for game in games]
    found = js(CHECK.replace("({ tone }) => tone", "(r) => [r.tone, ...r.warnings]"), *cases)
    assert found == [["warn", "Birch holds the test rows."], ["warn", *fragile.contest.warnings]]


def test_a_dispute_that_the_evaluator_hides_is_found_in_the_receipts(js):
    run = MemoryRun(Pair(3), within="0.01").finish()
    report = run.report()
    agreed = Receipt.signed(run.keys[0], run.terms, report.head, report.result, None, "computed")
    dispute = Receipt.disputing(run.keys[1], run.terms, report.head)
    agreed, dispute = (receipt.model_dump(mode="json") for receipt in (agreed, dispute))
    lists = [[agreed, dispute | {"player": 2}, None, dispute | {"player": 3}], [agreed, dispute]]
    check = CHECK.replace("report]", "report, receipts]").replace("game).", "game, receipts).")
    check = check.replace("({ tone }) => tone", "(r) => [r.tone, ...r.objections]")
    found = js(check, *((*lie(run), receipts) for receipts in lists))
    assert found == [["good"], ["warn", "Something else has been signed by p2."]]


def test_lies_about_sealed_predictions(js):
    run = RefereedRun({(1, 0): "absent"}, sealed=False)
    run.report = lambda: run.verified(run.attestation())
    absent, present = run.report().players[:2]
    assert absent.left_out
    swapped = [{"share": one.share, "payout": str(one.payout)} for one in (present, absent)]
    lies = {
        "opened no predictions": lie(run, *swapped),
        "who did not commit": lie(run, {"absent": 0}),
        "covers other parties": lie(run, guarantee={"covers": run.terms.names}),
        "calls the outcomes sealed": lie(run, outcomes="sealed"),
    }
    for cause, answer in zip(lies, js(CHECK, *lies.values()), strict=True):
        assert cause in answer


@pytest.mark.parametrize(
    ("budget", "answer"), [(300, "had no part in the draw"), (10**6, "warn")], ids=["no", "maybe"]
)
def test_a_margin_of_zero_is_never_green_past_a_censored_party(js, budget, answer):
    run = MemoryRun(Pair(12), within="0.2", evaluations=budget).finish(without_the_first)
    assert run.report().guaranteed == "some"
    exact = lie(
        run,
        *[{"margin": 0.0}] * 12,
        status="complete",
        evaluations=2**12,
        guarantee={"covers": run.terms.names},
        verdict={"pay": True, "tone": "good", "warnings": []},
    )
    assert answer in js(CHECK, exact)[0]


def test_each_figure_that_can_be_refuted_is(js):
    run = MemoryRun(HARMFUL, within="1.00", pot="90.00", negative="zero").finish()
    a, b, c = run.report().players
    assert c.share < 0
    orders = MemoryRun(Pair(3), protocol="seeded").finish()
    costly = MemoryRun(example("coauthors-14.json"), evaluations=300, pot="900.00").finish()
    custody = CustodyRun()
    custody.report = lambda: custody.computed
    doubled = [{"share": 2 * player.share} for player in custody.computed.players]
    lies = [
        ("below zero", lie(run, {"payout": str(a.payout + 10)}, {}, {"payout": "-10.00"})),
        ("not in proportion", lie(run, {"payout": str(b.payout)}, {"payout": str(a.payout)})),
        ("add up to the pot", lie(run, {}, {}, {"payout": "0.000"})),
        ("add up to the pot", lie(run, *[{"payout": None}] * 3)),
        ("add up to the game's total", lie(run, {}, {}, {"share": 2 * c.share})),
        ("add up to the game's total", lie(custody, *doubled, total=2 * custody.computed.total)),
        ("who did not open", lie(run, {"withheld": 1})),
        ("covers other parties", lie(run, guarantee={"covers": ["a", "a", "b"]})),
        ("share is not valid", lie(orders, *[{"share": None}] * 3)),
        ("is not valid", lie(run, {"margin": -1.0})),
        ("less than the terms do", lie(run, {"payout_margin": "1.01"})),
        ("less than the terms do", lie(costly, {"margin": None})),
        ("less than the terms do", lie(orders, {"epsilon": 0.11})),
        ("calls the shares exact", lie(costly, *[{"margin": 0.0}] * 14, evaluations=2**14)),
        ("calls the shares exact", lie(costly, {"margin": 0.0})),
        ("margins in money are narrower", lie(costly, {"payout_margin": "0.02"})),
        ("warn", lie(run, verdict={"warnings": ["Beware."], "tone": "good"})),
        ("bad", lie(run, guarantee={"covers": ["a"]}, verdict={"pay": False, "tone": "good"})),
    ]
    for (cause, _), answer in zip(lies, js(CHECK, *(case for _, case in lies)), strict=True):
        assert cause in answer


def test_it_refuses_a_report_that_is_not_of_its_chain_or_contradicts_itself(js, trio):
    run = MemoryRun(trio, protocol="seeded", pot="90.00").finish()
    report = run.report().model_dump(mode="json")
    first, *others = report["players"]
    lies = {
        run.report().verdict.tone: {},
        "another run": {"run": "00" * 32},
        "another record": {"head": "00" * 32},
        "other parties": {"players": others},
        "add up to the pot": {"players": [first | {"payout": "90.01"}, *others]},
        "is not valid": {"players": [first | {"payout": "1e3"}, *others]},
        "not guaranteed for all": {
            "guarantee": report["guarantee"] | {"covers": ["p2", "p3"]},
            "verdict": report["verdict"] | {"pay": True},
        },
        "asks you to sign": {"result": "00" * 32},
    }
    cases = [(case_of(run), report | changes) for changes in lies.values()]
    for cause, message in zip(lies, js(CHECK, *cases), strict=True):
        assert cause in message
    censored = MemoryRun(trio, protocol="seeded").finish(without_the_first)
    covering = lie(censored, guarantee={"covers": censored.terms.names})
    assert "had no part in the draw" in js(CHECK, covering)[0]


@pytest.mark.parametrize(
    "options", [{"evaluations": 8}, {"protocol": "seeded", "grinding_bits": 80, "epsilon": "0.5"}]
)
def test_it_takes_a_true_report_that_covers_an_absent_player(js, trio, options):
    run = MemoryRun(trio, **options).finish(without_the_first)
    check = CHECK.replace("({ tone }) => tone", "({ covered }) => covered")
    assert js(check, lie(run)) == [["p1", "p2", "p3"]]
