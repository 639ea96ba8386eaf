"""Counts the receipts of a run against a report's own result."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from fairdraw_common.names import listed
from fairdraw_common.results.build_report import restated
from fairdraw_common.results.report import Report, Signatures
from fairdraw_common.statements.receipt import BASES, Basis, Receipt
from fairdraw_common.terms.terms import Terms

_HOW = {
    "computed": "having computed it",
    "attested": "on the custodian's values",
    "shown": "as the evaluator showed it, without checking",
}
_OTHER_VALUES = "another result from other values of the game"


def with_receipts(
    report: Report, terms: Terms, values: str | None, receipts: Sequence[Receipt]
) -> Report:
    """The report with its signatures, and with a verdict that heeds any dispute among them."""
    if not receipts:
        return report
    return restated(report, signatures=signatures_on(report, terms, values, receipts))


def signatures_on(
    report: Report,
    terms: Terms,
    values: str | None,
    receipts: Iterable[Receipt],
    *,
    uncovered_apart: bool = True,
) -> Signatures:
    """Sorts the players by what they signed.

    `values` is the digest of the values on which the report rests, if that is known. With
    `uncovered_apart`, the sentences do not count a player without a guarantee among the signers.
    """
    best: dict[int, Basis] = {}
    differences: dict[int, str] = {}
    disputing, faults = set(), []
    for receipt in sorted(receipts, key=lambda receipt: BASES.index(receipt.basis)):
        if fault := receipt.fault(terms):
            faults.append(f"Not counted: {fault}.")
        elif difference := _difference(receipt, report, values):
            differences[receipt.player] = difference
            if terms.custodian and difference == _OTHER_VALUES and receipt.basis == "computed":
                disputing.add(receipt.player)
        else:
            best.setdefault(receipt.player, receipt.basis)
    names = dict(enumerate(terms.names))
    agreed = {basis: tuple(names[p] for p in names if best.get(p) == basis) for basis in BASES}
    unsigned = tuple(names[p] for p in names if p not in best and p not in differences)
    disagreed = {names[player]: differences[player] for player in sorted(differences)}
    uncovered = set(terms.names) - set(report.covered) if uncovered_apart else set()
    return Signatures(
        agreed=agreed,
        disagreed=tuple(disagreed),
        unsigned=unsigned,
        lines=(
            *_on_agreement(agreed, uncovered, len(names)),
            *_on_the_rest(disagreed, unsigned),
            *dict.fromkeys(faults),
        ),
        disputing=tuple(names[player] for player in sorted(disputing)),
    )


def _difference(receipt: Receipt, report: Report, values: str | None) -> str | None:
    """What a receipt signs in place of the report's result, if anything."""
    if receipt.head != report.head:
        return "another closing block, so it holds another transcript of this run"
    if values and receipt.values and receipt.values != values:
        same = receipt.result == report.result
        return "the same result from other values of the game" if same else _OTHER_VALUES
    return None if receipt.result == report.result else "another result"


def _on_agreement(
    agreed: dict[Basis, tuple[str, ...]], uncovered: Collection[str], players: int
) -> Iterator[str]:
    for basis, signers in agreed.items():
        names = [name for name in signers if name not in uncovered]
        if len(names) == players:
            yield f"All {players} have signed this result, {_HOW[basis]}."
        elif names:
            yield f"{len(names)} of {players} signed this result, {_HOW[basis]}: {listed(names)}."
    # Earlier releases sign without asking, even for a party that was left out.
    if others := [name for signers in agreed.values() for name in signers if name in uncovered]:
        yield (
            f"{listed(others)} reached the same figures without a guarantee. Such a receipt does "
            "not say that its signer accepts them."
        )


def _on_the_rest(disagreed: dict[str, str], unsigned: tuple[str, ...]) -> Iterator[str]:
    for difference in dict.fromkeys(disagreed.values()):
        signers = [name for name in disagreed if disagreed[name] == difference]
        yield f"{listed(signers)} signed {difference}."
    if unsigned:
        yield f"No receipt yet from {listed(unsigned)}."
