"""Holds a checker's own files to the data game that a run's terms name.

The terms' digests cover only the columns that the terms list, in the terms' order. An organiser who
drops a column from its copy of the test file, adds one, or respells a heading so that the columns
sort otherwise, makes another game whose digests the agreed files still match. So the columns are
worked out again from the checker's test file, and compared.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from fairdraw.games.data.files import DataFiles, RowReader, as_in
from fairdraw.games.data.mending import may_mean
from fairdraw.games.data.rows import Data, Rows
from fairdraw.games.data.sheet import DataSheet, Respell
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.kinds.data import Columns, DataGame
from fairdraw_common.names import heading_key, listed

_REMAKE = "Ask the organiser to create the run from the agreed test file"


@dataclass(frozen=True)
class OtherOrder:
    """The checker's headings would order the columns otherwise than the terms do."""

    columns: Columns
    """The terms' columns, in the checker's order."""
    difference: str

    def refusal(self, effect: str) -> BadInput:
        return BadInput(f"{self.difference}, which {effect}. {_REMAKE}")


@dataclass(frozen=True)
class Agreed:
    """Rows that match the terms, and what the checker should still know."""

    data: Data
    remarks: Sequence[str]
    other_order: OtherOrder | None = None


def agreed_data(game: DataGame, files: DataFiles) -> Agreed:
    """The rows of all the files, if they are those of the terms."""

    def read(reader: RowReader) -> Agreed:
        test = reader.test_sheet()
        other_order = _compare_columns(game, test, files)
        data = reader.data(game.columns, test)
        if lacking := sorted(set(game.players) - set(data.owners)):
            raise BadInput(
                f"{files.path} has no rows of these players in the terms: {listed(lacking)}"
            )
        if extra := sorted(set(data.owners) - set(game.players)):
            raise BadInput(f"{files.path} has owners who are not in the terms: {listed(extra)}")
        _check_rows(game, None, data.test)
        for name, rows in data.owners.items():
            _check_rows(game, name, rows)
        return Agreed(data, choices_made(game, test), other_order)

    return _in_either_reading(game, files, read)


def agreed_rows_of(game: DataGame, name: str, files: DataFiles, has_test: bool) -> Agreed:
    """One party's rows at `files.path`, if they are those of the terms.

    Without a test file, the party's own rows stand in the place of the test rows.
    """

    def read(reader: RowReader) -> Agreed:
        sheet, test_rows = reader.sheet(files.path), None
        test = reader.test_sheet() if has_test else sheet
        if has_test:
            if other_order := _compare_columns(game, test, files):
                raise other_order.refusal(f"can change the values of {game.learning.model}")
            test_rows = test.rows(game.columns)
            _check_rows(game, None, test_rows)
        respell = as_in(test_rows) if test_rows else _as_disclosed(game)
        rows = sheet.rows_by_owner(game.columns, files.owner, respell).get(
            name if files.owner else ""
        )
        if rows is None:
            raise BadInput(f"{files.path} has no rows of {name}")
        _check_rows(game, name, rows)
        remarks = [*sheet.notes, *choices_made(game, test)]
        used = set(map(heading_key, game.columns.names))
        if unused := [h for h in sheet.named_columns(files.owner) if heading_key(h) not in used]:
            remarks.append(f"The terms do not use these columns of {files.path}: {listed(unused)}.")
        return Agreed(Data(test_rows or rows, {name: rows}), remarks)

    return _in_either_reading(game, files, read)


def choices_made(game: DataGame, sheet: DataSheet) -> list[str]:
    """Lines that tell what was chosen beyond the files, so that no choice goes unseen."""
    lines = []
    if codes := [name for name in game.columns.texts if sheet.holds_numbers(name)]:
        lines.append(f"Read as text, although they hold numbers (--text): {', '.join(codes)}.")
    if game.disclosure and game.disclosure.dropped:
        lines.append(f"Left out (--drop): {', '.join(game.disclosure.dropped)}.")
    if game.disclosure and game.disclosure.missing:
        lines.append(f"Taken as missing (--missing): {', '.join(game.disclosure.missing)}.")
    return lines


def check_disclosed(game: DataGame, warnings: Sequence[str]) -> None:
    """Refuse format 3 terms whose warnings are not those that the files draw."""
    if game.disclosure is None:
        return
    told = game.disclosure.warnings
    if hidden := [warning for warning in warnings if warning not in told]:
        raise BadInput(f"these files draw a warning that the terms leave out. {hidden[0]}")
    if unfounded := [warning for warning in told if warning not in warnings]:
        raise BadInput(f"the terms hold a warning that these files do not draw. {unfounded[0]}")


def check_settings(game: DataGame, own: DataGame) -> None:
    """Refuse terms that learn something else from the rows than the checker's own game does."""
    ours, theirs = own.document(), game.document()
    differing = [key for key in ("model", "metric", "parameters") if ours[key] != theirs[key]]
    if heading_key(own.columns.target) != heading_key(game.columns.target):
        differing.insert(0, "target")
    if own.positive != game.positive:
        differing.append("positive")
    if differing:
        key = differing[0]
        raise BadInput(
            f"the run's game is not yours: its {key} is {theirs.get(key) or 'not given'}, "
            f"not {ours.get(key) or 'left open'}"
        )


def _in_either_reading(
    game: DataGame, files: DataFiles, read: Callable[[RowReader], Agreed]
) -> Agreed:
    """Read the files as today or, for format 2 terms, else as earlier releases read them."""
    missing = game.disclosure.missing if game.disclosure else ()
    if files.missing is not None:
        _check_stated("missing", files.missing, missing)
    reader = RowReader(files, game.columns.target, missing)
    try:
        return read(reader)
    except BadInput as refusal:
        if game.disclosure:
            raise
        try:
            agreed = read(reader.literal())
        except BadInput:
            raise refusal from None
    remark = (
        "Warning: the terms are of these files as an earlier release read them, which took a "
        "total, a short row or another spelling at its word. `fairdraw game` shows today's reading."
    )
    return replace(agreed, remarks=[*agreed.remarks, remark])


def _compare_columns(game: DataGame, test: DataSheet, files: DataFiles) -> OtherOrder | None:
    """Refuse terms whose columns are not the test file's. Tell of an order that may matter."""
    terms, path = game.columns, test.records.name
    ours = {name: test.heading(name) for name in terms.names}
    named = test.named_columns(files.owner)
    if len(set(ours.values()) & set(named)) < len(ours):
        seen = list(ours.values())
        odd = [name for name, own in ours.items() if own not in named or seen.count(own) > 1]
        raise BadInput(f"the terms have more columns than {path}: {listed(odd)}. {_REMAKE}")
    left_out = [name for name in named if name not in ours.values()]
    dropped = game.disclosure.dropped if game.disclosure else ()
    if files.drop is not None:
        _check_stated("drop", [test.heading(name) for name in files.drop], left_out)
    elif unseen := [h for h in left_out if heading_key(h) not in map(heading_key, dropped)]:
        raise BadInput(
            f"the terms leave out these columns of {path}: {listed(unseen, 20)}. {_REMAKE}, or if "
            f"you agreed to that, name each with {option('drop')}"
        )
    if retyped := [name for name in terms.numbers if not test.holds_numbers(name)]:
        raise BadInput(
            f"the terms read as numbers what {path} holds as text: {listed(retyped)}. {_REMAKE}"
        )
    codes = [name for name in terms.texts if test.holds_numbers(name)]
    if files.text is not None:
        stated = [test.heading(name) for name in files.text if test.holds_numbers(name)]
        _check_stated("text", [h for h in stated if h not in left_out], [ours[c] for c in codes])
    if game.disclosure and set(codes) != set(game.disclosure.as_text):
        raise BadInput(
            f"the terms read these numbers of {path} as text: {listed(codes) or 'none'}, and tell "
            f"the parties of these: {listed(game.disclosure.as_text) or 'none'}. {_REMAKE}"
        )
    return _other_order(game, ours, path)


def _other_order(game: DataGame, ours: dict[str, str], path: str) -> OtherOrder | None:
    """The order that the checker's spellings, `ours`, give the columns, if it can move a value."""
    terms, theirs = game.columns, {own: name for name, own in ours.items()}

    def respelled(columns: Columns, spelling: dict[str, str]) -> Columns:
        numbers, texts = (
            tuple(map(spelling.__getitem__, n)) for n in (columns.numbers, columns.texts)
        )
        return Columns(spelling[columns.target], numbers, texts)

    in_our_order = respelled(respelled(terms, ours).ordered(game.least_format), theirs)
    if in_our_order == terms or not game.learning.model_kind.depends_on_order:
        return None
    pairs = [f"{name!r} for {own!r}" for name, own in ours.items() if name != own]
    difference = (
        f"the terms spell headings otherwise than {path} ({listed(pairs)}), and so put the columns "
        "in another order"
    )
    return OtherOrder(in_our_order, difference)


def _check_stated(name: str, stated: Collection[str], in_terms: Collection[str]) -> None:
    """Refuse terms that do not do just what the checker says with an option."""
    if set(stated) != set(in_terms):
        raise BadInput(
            f"the run's game is not yours: its {option(name)} is "
            f"{listed(sorted(in_terms), 20) or 'nothing'}, and yours "
            f"{listed(sorted(stated), 20) or 'nothing'}"
        )


def _check_rows(game: DataGame, owner: str | None, rows: Rows) -> None:
    """Refuse rows that are not this owner's in the terms, or with no owner the test rows."""
    whose = "the test rows" if owner is None else f"those of {owner}"
    digest = game.test_digest if owner is None else game.row_digests[owner]
    if rows.digest != digest:
        raise BadInput(
            f"the {len(rows):,} rows in {rows.path} are not {whose} in the terms: their digest is "
            f"{rows.digest[:16]}…, and the terms name {digest[:16]}…"
        )
    if disclosure := game.disclosure:
        stated = disclosure.test_size if owner is None else disclosure.sizes[owner]
        if stated != len(rows):
            raise BadInput(f"the terms count {whose} as {stated:,}, and they are {len(rows):,}")


def _as_disclosed(game: DataGame) -> Respell:
    """Spells a party's texts as the terms say that the test file does, where that can be true."""
    spellings = game.disclosure.spellings if game.disclosure else ()
    return lambda name, own: {
        text: meant
        for column, text, meant in spellings
        if column == name and text in own and may_mean(text, meant)
    }
