"""Makes a data game from files, and gives the game of a run's terms its values from files."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fairdraw.games.data import agreement
from fairdraw.games.data.checks import findings_in
from fairdraw.games.data.checks.finding import Finding, shown, warnings_of
from fairdraw.games.data.encoding import MAX_CLASSES
from fairdraw.games.data.files import DataFiles, RowReader
from fairdraw.games.data.models.refitted import scikit_learn_advice, scikit_learn_version
from fairdraw.games.data.reading import reading_of
from fairdraw.games.data.rows import Data, Rows, classes_of, spelled
from fairdraw.games.data.scorer import Scorer
from fairdraw.games.data.sheet import DataSheet, folded
from fairdraw.options.reading import DataOptions
from fairdraw.valuing.calculator import Calculator, Loader
from fairdraw.valuing.evaluation import calculator_of, with_calculator
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field, at
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.data import DataGame, Disclosure
from fairdraw_common.games.kinds.learning import Learning
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.numbers import UNIT, parse_decimal
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.names import index_of

_MOST_CLASSES_BY_DEFAULT = 20


class RowsCalculator(Calculator):
    """Computes a data game's values from rows that were read on this machine."""

    def __init__(
        self,
        game: DataGame,
        agreed: agreement.Agreed,
        files: DataFiles,
        disclosure: Disclosure | None = None,
    ) -> None:
        self.scorer = Scorer(agreed.data, game)
        self.agreed = agreed
        self.files = replace(files, tell=None)
        self.disclosure = disclosure
        """For a game that was made here, what format 3 would say of it."""
        self._game, self._directory = game, Path.cwd()
        self._in_own_order = agreed.other_order and Scorer(
            agreed.data.rearranged(agreed.other_order.columns), game
        )

    def counts(self, masks: Sequence[int]) -> list[int]:
        counts = self.scorer.counts(masks)
        if self._in_own_order and self.agreed.other_order:
            # Headings that are spelled otherwise do no harm until a value shows it.
            for mask, theirs, ours in zip(
                masks, counts, self._in_own_order.counts(masks), strict=True
            ):
                if theirs != ours:
                    coalition = coalition_name(sorted(self._game.players), mask)
                    raise self.agreed.other_order.refusal(
                        f"values the coalition {coalition} at {float(theirs * UNIT):g} and not "
                        f"{float(ours * UNIT):g}"
                    )
        return counts

    def loader(self) -> Loader:
        return partial(_load, canonical.encode(self._game.document()), self.files, self._directory)


def new_game(files: DataFiles, options: DataOptions) -> DataGame:
    """The game of these files, with its values.

    It is of format 2, which earlier releases can play, unless the parties must be told more.
    """
    assert options.target
    settings = {"model": options.model, "parameters": _parsed(options.parameters)}
    learning = Learning.read(Field(settings | {"metric": options.metric or "accuracy"}))
    reader = RowReader(files, options.target, tuple(files.missing or ()))
    test = reader.test_sheet()
    dropped = sorted({test.heading(name) for name in files.drop or ()})
    if test.heading(options.target) in dropped:
        raise BadInput(f"{option('drop')} names the target, {options.target!r}")
    names = [name for name in test.named_columns(files.owner) if name not in dropped]
    data = reader.data(test.columns(options.target, names, files.text or ()).ordered(2), test)
    if not (options.metric or learning.model_kind.only_classifies) and _is_quantity(data.test):
        learning = Learning.read(Field(settings | {"metric": "r2"}))
    if not learning.regression:
        _check_classes_shared(data)
    # The checks see the rows in one order, whatever the format, so that they always find the same.
    latest = data.rearranged(data.columns.ordered(3))
    findings = findings_in(latest, learning.regression)
    disclosure = Disclosure(
        {name: len(rows) for name, rows in data.owners.items()},
        len(data.test),
        tuple(dropped),
        _codes(latest, test),
        tuple(reader.missing),
        None if options.positive is None else _class_named(str(options.positive), data.test),
        tuple(data.spellings),
        tuple(warnings_of(findings)),
    )
    if dropped or reader.missing or disclosure.positive or data.spellings or disclosure.warnings:
        game, data = _game_of(latest, learning, disclosure), latest
    else:
        game = _game_of(data, learning, None)
    agreed = agreement.Agreed(data, agreement.choices_made(game, test))
    return _bound(game, RowsCalculator(game, agreed, files, disclosure), findings)


def in_format_3(game: Game) -> Game:
    """A data game as terms of format 3 hold it. Any other game is returned as it is."""
    earlier, calculator = original_of(game), calculator_of(game)
    if not isinstance(earlier, DataGame) or earlier.disclosure:
        return game
    if not isinstance(calculator, RowsCalculator) or calculator.disclosure is None:
        raise BadInput("to use this data game in new terms, load it from its files")
    data = calculator.agreed.data.rearranged(earlier.columns.ordered(3))
    later = _game_of(data, earlier.learning, calculator.disclosure)
    later.reading = earlier.reading
    agreed = replace(calculator.agreed, data=data)
    return in_order(
        _with_values(later, RowsCalculator(later, agreed, calculator.files)), game.players
    )


def bind_files(game: DataGame, files: DataFiles) -> DataGame:
    """The game with its values, if these files give the very game that it is."""
    agreed = agreement.agreed_data(game, files)
    findings = findings_in(
        agreed.data.rearranged(game.columns.ordered(3)), game.learning.regression
    )
    agreement.check_disclosed(game, warnings_of(findings))
    calculator = RowsCalculator(game, agreed, files)
    if agreed.other_order:  # These show most differences at once, even if a cache has the rest.
        everyone = (1 << len(game.players)) - 1
        alone = [1 << player for player in range(min(len(game.players), 16))]
        calculator.counts([everyone, *alone, *(everyone ^ mask for mask in alone)])
    game = _bound(game, calculator, findings)
    assert game.reading
    files.say(game.reading.lines)
    return game


def bind_own(stored: DataGame, own: DataFiles | Game) -> DataGame:
    """The stored game with values from the checker's files, or from a game that it loaded."""
    if isinstance(own, DataFiles):
        return bind_files(stored, own)
    ours, calculator = original_of(own), calculator_of(own)
    if not isinstance(ours, DataGame) or not isinstance(calculator, RowsCalculator):
        raise BadInput(
            f"the run's game (digest {stored.digest[:16]}…) is not yours ({own.digest[:16]}…)"
        )
    if ours.digest == stored.digest:
        return ours
    agreement.check_settings(stored, ours)
    # Whoever loads a game states all its options, so one that is left out must not be in the terms.
    files = calculator.files
    stated = replace(
        files, text=files.text or (), drop=files.drop or (), missing=files.missing or ()
    )
    return bind_files(stored, stated)


def own_values(game: DataGame, name: str, files: DataFiles, has_test: bool) -> dict[int, int]:
    """Check one party's rows against the terms, and value the coalitions that need no others.

    Those are the empty one and the party alone, by mask. There are none without the test rows, or
    if this machine may not give the custodian's bits.
    """
    player = index_of(name, sorted(game.players))
    agreed = agreement.agreed_rows_of(game, name, files, has_test)
    files.say(agreed.remarks)
    if not has_test or game.learning.model_kind.depends_on_processor:
        return {}
    try:
        if scikit_learn_version(game.learning) != game.scikit_learn:
            return {}
    except BadInput:  # A party need not install scikit-learn.
        return {}
    return dict(zip([0, 1 << player], Scorer(agreed.data, game).counts([0, 1]), strict=True))


def _game_of(data: Data, learning: Learning, disclosure: Disclosure | None) -> DataGame:
    digests = {name: rows.digest for name, rows in data.owners.items()}
    version = scikit_learn_version(learning)
    game = DataGame(digests, data.test.digest, data.columns, learning, version, disclosure)
    with at("the terms cannot hold this game"):
        return DataGame.from_document(Field(game.document()))


def _bound(game: DataGame, calculator: RowsCalculator, findings: Sequence[Finding]) -> DataGame:
    """The game with its values and its reading."""
    files, agreed = calculator.files, calculator.agreed
    remarks = [*agreed.remarks, *_speed_note(game, calculator.scorer), *scikit_learn_advice(game)]
    game = _with_values(game, calculator)
    game.reading = reading_of(game, agreed.data, findings, remarks, files.list_doubts)
    return game


def _speed_note(game: DataGame, scorer: Scorer) -> list[str]:
    features, slow_from = scorer.task.test.features.shape[1], game.learning.model_kind.slow_from
    if slow_from is None or features < slow_from:
        return []
    return [
        f"With {features:,} features, a value of {game.learning.model} can take longer than a "
        "refit by scikit-learn, since its arithmetic gives the same bits on every machine. "
        "`fairdraw plan` gives the time to expect; --jobs and --drop shorten it."
    ]


def _with_values(game: DataGame, calculator: RowsCalculator) -> DataGame:
    game = with_calculator(game, calculator)
    game.scored_test = calculator.scorer
    return game


def _load(document: bytes, files: DataFiles, directory: Path) -> RowsCalculator:
    """On a worker, read its own copy of the files, from where they were if that folder exists."""
    game = DataGame.from_document(Field(canonical.decode(document)))
    home = directory if directory.is_dir() else Path()
    files = replace(files, path=home / files.path, test=home / files.test)
    return RowsCalculator(game, agreement.agreed_data(game, files), files)


def _parsed(parameters: Mapping[str, object] | str | None) -> object:
    """The parameters as JSON whose numbers keep their spelling, so that 0.1 is a tenth."""
    try:
        text = parameters if isinstance(parameters, str) else json.dumps(dict(parameters or {}))
        return json.loads(text, parse_float=str, parse_constant=str)
    except (TypeError, ValueError, RecursionError) as error:
        raise BadInput(
            f'{option("parameters")} takes a JSON object, such as {{"alpha": 2}}: {error}'
        ) from None


def _codes(data: Data, test: DataSheet) -> tuple[str, ...]:
    return tuple(name for name in data.columns.texts if test.holds_numbers(name))


def _is_quantity(test: Rows) -> bool:
    """Whether the target holds numbers that are too many, or too fine, to be classes."""
    if test.columns.target in test.columns.texts:
        return False
    labels = classes_of(test)
    few = len(labels) <= max(2, min(_MOST_CLASSES_BY_DEFAULT, len(test) // 2))
    return not (few and all(label.is_integer() for label in labels))


def _class_named(name: str, test: Rows) -> str:
    """The terms' spelling of the class that the user names."""
    classes, number = classes_of(test), parse_decimal(name.strip())
    for label in classes:
        if label == folded(name) or (number is not None and label == float(number)):
            return spelled(label)
    raise BadInput(
        f"{option('positive', name[:40])} is no class of {test.columns.target!r}; the test file "
        f"has {shown(classes, 8)}"
    )


def _check_classes_shared(data: Data) -> None:
    """Refuse an owner who has several classes and none of the test's: it spells them otherwise."""
    known = classes_of(data.test)
    for rows in data.owners.values():
        own = classes_of(rows)
        if len(own) > 1 and len(known) <= MAX_CLASSES and set(own).isdisjoint(known):
            raise BadInput(
                f"{rows.path}: {data.columns.target!r} is {shown(own)}, and in the test file "
                f"{shown(known)}; spell the classes as the test file does"
            )
