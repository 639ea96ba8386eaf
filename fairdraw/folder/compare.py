"""Finds the first difference between two parties' folders of one run."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fairdraw.arguments import checked
from fairdraw.folder.read import OnDisk, unpacked
from fairdraw_common.chain.blocks import Block, block_hash
from fairdraw_common.chain.transcript import Header, file_chunks, lines_of
from fairdraw_common.errors import BadInput, Malformed
from fairdraw_common.games.fields import at
from fairdraw_common.games.kinds.costly import CostlyGame, as_decimal
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.reordered import original_of
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values import choose_source
from fairdraw_common.values.attested import Attested
from fairdraw_common.values.lines import read_values
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import Verification, read_header


@dataclass(frozen=True)
class Comparison:
    """What `compare` found."""

    same: bool
    statement: str
    coalition: tuple[str, ...] | None = None
    """The first coalition whose values differ: the smallest, and of those the earliest by name."""


@checked
def compare(first: str | Path, second: str | Path) -> Comparison:
    """Compare two folders that `out` filled, or their zip files. No code or data is needed."""
    with unpacked(str(first)) as one, unpacked(str(second)) as other:
        return _compared([OnDisk(Path(one)), OnDisk(Path(other))], str(first), str(second))


def _compared(sources: Sequence[OnDisk], first: str, second: str) -> Comparison:
    """The first difference between two runs' files, which messages call `first` and `second`."""
    lines = [lines_of(source.transcript) for source in sources]
    (header, game), (other, _) = (read_header(next(each, b"")) for each in lines)
    if header.terms.run != other.terms.run:
        runs = f"{first} holds {header.terms.run.hex()}, and {second} {other.terms.run.hex()}"
        raise BadInput(f"these are two different runs: {runs}")
    forked = _fork(header, *lines)
    if not isinstance(game, CostlyGame):
        return Comparison(not forked, forked or "The same transcript, which holds the whole game.")
    if header.terms.referee:
        if forked:
            return Comparison(False, forked)
        game, theirs = (_scored_game(each) for each in sources)
        if game.values_digest != theirs.values_digest:
            return Comparison(
                False,
                f"The same transcript, but the referee {header.terms.referee.name} signed other "
                f"outcomes in {first} than in {second}. The two attestations are the proof.",
            )
        if not all(source.values and source.values.exists() for source in sources):
            return Comparison(True, "The same transcript and outcomes, which fix every value.")
    (one, one_signed), (two, two_signed) = (_values(header.terms, game, each) for each in sources)
    differing = [mask for mask in one.keys() & two.keys() if one[mask] != two[mask]]
    if not differing:
        alike = (
            f"the same values for all {len(one.keys() & two.keys()):,} coalitions that both have"
        )
        return Comparison(not forked, forked or f"The same transcript, and {alike}.")
    players, mask = sorted(game.players), min(differing, key=lambda m: (m.bit_count(), m))
    statement = (
        f"The coalition {coalition_name(players, mask)} is worth {as_decimal(one[mask])} in "
        f"{first}, and {as_decimal(two[mask])} in {second}. They differ on {len(differing):,} in "
        "all."
    )
    if one_signed and two_signed and header.terms.custodian:
        statement += (
            f" The custodian {header.terms.custodian.name} signed both, which proves it false."
        )
    members = tuple(name for bit, name in enumerate(players) if mask >> bit & 1)
    return Comparison(False, f"{statement} {forked}" if forked else statement, members)


def _scored_game(files: OnDisk) -> CostlyGame:
    """The game of the predictions that were opened, with the outcomes that the folder holds."""
    lines = lines_of(file_chunks(files.file))
    header, stored = read_header(next(lines, b""))
    source = choose_source(header.terms, stored, AtHand(attestation=files.attestation))
    verification = Verification(header.terms)
    verification.add_all(lines)
    source.at_close(verification.chain, verification.last_step)
    with source.valued() as valued:
        game = original_of(valued)
    assert isinstance(game, CostlyGame)
    return game


def _fork(header: Header, one: Iterable[bytes], two: Iterable[bytes]) -> str | None:
    """Words for the first block in which two transcripts of one run differ, if any."""
    for height, pair in enumerate(itertools.zip_longest(one, two)):
        if pair[0] == pair[1]:
            continue
        with at(f"block {height}"):
            hashes = {line and block_hash(header.terms, Block.decode(line)) for line in pair}
        if len(hashes) > 1:
            return (
                f"The transcripts differ from block {height} on. If both verify, the ledger showed "
                "the two parties different chains."
            )
    return None


def _values(terms: Terms, game: CostlyGame, source: OnDisk) -> tuple[dict[int, int], bool]:
    """A folder's values by mask, and whether the custodian signed them. Its own come first."""
    assert source.values
    if not source.values.exists() and terms.custodian and (attestation := source.attestation()):
        table = Attested(terms, game, AtHand(), attestation).table
        return dict(zip(table.masks.tolist(), table.counts.tolist(), strict=True)), True
    try:
        return dict(read_values(game, lines_of(file_chunks(source.values)))), False
    except Malformed as error:
        raise BadInput(f"{source.values}, {error}") from None
