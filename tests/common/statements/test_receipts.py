"""Receipts are counted by basis, and nobody can sign for another."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw_common.errors import Malformed
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.results.signatures import signatures_on
from fairdraw_common.statements.receipt import Receipt
from tests.support.memory import MemoryRun

RUN = MemoryRun(Pair(5), protocol="seeded", samples=50, pot="10.00").finish()
REPORT = RUN.report()
OTHER, VALUES = "ab" * 32, "cd" * 32


def receipt(
    player, basis="computed", *, run=RUN, head=REPORT.head, result=REPORT.result, values=VALUES
):
    return Receipt.signed(run.keys[player], run.terms, head, result, values, basis)


def counted(*receipts):
    return signatures_on(REPORT, RUN.terms, VALUES, receipts)


def test_shown_is_never_added_to_the_others():
    found = counted(receipt(0), receipt(1, "attested"), receipt(2, "shown"), receipt(0, "shown"))
    assert found.agreed == {"computed": ("p1",), "attested": ("p2",), "shown": ("p3",)}
    assert found.unsigned == ("p4", "p5")
    mixed = counted(*map(receipt, range(4)), receipt(4, "shown"))
    assert not any(line.startswith("All") for line in mixed.lines)
    assert counted(*map(receipt, range(5))).lines == (
        "All 5 have signed this result, having computed it.",
    )


@pytest.mark.parametrize(
    ("change", "line"),
    [
        ({"result": OTHER}, "p2 signed another result."),
        (
            {"result": OTHER, "values": OTHER},
            "p2 signed another result from other values of the game.",
        ),
        (
            {"head": OTHER},
            "p2 signed another closing block, so it holds another transcript of this run.",
        ),
    ],
)
def test_who_signed_something_else(change, line):
    found = counted(receipt(0), receipt(1, **change))
    assert (found.disagreed, line in found.lines) == (("p2",), True)


def test_a_forged_or_replayed_receipt_is_not_counted():
    another_run = MemoryRun(Pair(5), protocol="seeded", samples=51)
    replayed = receipt(1, run=another_run)
    forgeries = [
        receipt(0).model_copy(update={"player": 2}),
        receipt(3, "shown").model_copy(update={"basis": "computed"}),
        replayed.model_copy(update={"run": REPORT.run}),
    ]
    found = counted(replayed, *forgeries, receipt(0).model_copy(update={"player": 9}))
    assert (found.unsigned, found.disagreed) == (RUN.terms.names, ())
    told = " ".join(found.lines)
    assert "in the name of p2 is for another run" in told
    assert all(f"in the name of {name} is forged" in told for name in ("p2", "p3", "p4"))
    assert "player 9, who is not on the roster" in told


def test_the_result_changes_with_a_cent_and_with_who_is_covered():
    first, *others = REPORT.players
    for change in ({"payout": first.payout + 1}, {"epsilon": None}):
        changed = REPORT.model_copy(update={"players": (first.model_copy(update=change), *others)})
        assert changed.result != REPORT.result
    assert REPORT.model_copy(update={"players": REPORT.players[::-1]}).result == REPORT.result


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 450), st.binary(max_size=5), st.integers(0, 5))
def test_no_damage_makes_another_valid_receipt(start, junk, dropped):
    line = receipt(0).encode()
    with suppress(Malformed):
        found = Receipt.decode(line[:start] + junk + line[start + dropped :])
        assert found == receipt(0) or found.fault(RUN.terms)
