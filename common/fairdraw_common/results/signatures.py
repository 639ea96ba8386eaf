"""Counts the receipts of a run against a report's own result."""

from collections.abc import Iterable, Iterator

from fairdraw_common.names import listed
from fairdraw_common.results.report import Report, Signatures
from fairdraw_common.statements.receipt import BASES, Basis, Receipt
from fairdraw_common.terms.terms import Terms

_HOW = {
    "computed": "having computed it",
    "attested": "on the custodian's values",
    "shown": "as the evaluator showed it, without checking",
}


def signatures_on(
    report: Report, terms: Terms, values: str | None, receipts: Iterable[Receipt]
) -> Signatures:
    """`values` is the digest of the values on which the report rests, if that is known."""
    best: dict[int, Basis] = {}
    differences: dict[int, str] = {}
    faults = []
    for receipt in sorted(receipts, key=lambda receipt: BASES.index(receipt.basis)):
        if fault := receipt.fault(terms):
            faults.append(f"Not counted: {fault}.")
        elif difference := _difference(receipt, report, values):
            differences[receipt.player] = difference
        else:
            best.setdefault(receipt.player, receipt.basis)
    names = dict(enumerate(terms.names))
    agreed = {basis: tuple(names[p] for p in names if best.get(p) == basis) for basis in BASES}
    unsigned = tuple(names[p] for p in names if p not in best and p not in differences)
    disagreed = {names[player]: differences[player] for player in sorted(differences)}
    return Signatures(
        agreed=agreed,
        disagreed=tuple(disagreed),
        unsigned=unsigned,
        lines=(*_lines(agreed, disagreed, unsigned, len(names)), *dict.fromkeys(faults)),
    )


def _difference(receipt: Receipt, report: Report, values: str | None) -> str | None:
    if receipt.head != report.head:
        return "another closing block, so it holds another transcript of this run"
    if values and receipt.values and receipt.values != values:
        same = "the same" if receipt.result == report.result else "another"
        return f"{same} result from other values of the game"
    return None if receipt.result == report.result else "another result"


def _lines(
    agreed: dict[Basis, tuple[str, ...]],
    disagreed: dict[str, str],
    unsigned: tuple[str, ...],
    players: int,
) -> Iterator[str]:
    for basis, names in agreed.items():
        if len(names) == players:
            yield f"All {players} have signed this result, {_HOW[basis]}."
        elif names:
            yield f"{len(names)} of {players} signed this result, {_HOW[basis]}: {listed(names)}."
    for difference in dict.fromkeys(disagreed.values()):
        signers = [name for name in disagreed if disagreed[name] == difference]
        yield f"{listed(signers)} signed {difference}."
    if unsigned:
        yield f"No receipt yet from {listed(unsigned)}."
