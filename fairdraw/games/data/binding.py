"""Makes a data game from files, or holds files to a game that the terms already name."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fairdraw.games.data.files import Data, DataFiles
from fairdraw.games.data.models.refitted import scikit_learn_version
from fairdraw.games.data.reading import reading_of
from fairdraw.games.data.rows import Rows, classes_of
from fairdraw.games.data.valuer import Valuer
from fairdraw.games.python.code import Recipe, Utility
from fairdraw.valuing.evaluation import with_utility
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.kinds.learning import ONLY_CLASSIFY, Learning
from fairdraw_common.names import listed

_MOST_CLASSES_BY_DEFAULT = 20


@dataclass(frozen=True)
class DataRecipe(Recipe):
    """How a worker finds its own copy of the files. It holds no rows."""

    files: DataFiles
    directory: Path
    document: bytes

    @property
    def reference(self) -> DataFiles:
        home = self.directory if self.directory.is_dir() else Path()
        return replace(self.files, path=home / self.files.path, test=home / self.files.test)

    def load(self) -> Utility:
        game = DataGame.from_document(Field(canonical.decode(self.document)))
        return _utility(game, _checked_data(game, self.reference), self.files)


def new_game(
    files: DataFiles,
    target: str,
    model: str,
    metric: str | None,
    parameters: Mapping[str, object] | str | None,
    text: Collection[str],
) -> DataGame:
    settings = {"model": model, "metric": metric or "accuracy", "parameters": _parsed(parameters)}
    learning = Learning.read(Field(settings))
    test = files.table(files.test)
    columns = test.columns(target, [text] if isinstance(text, str) else text, files.owner)
    data = files.read(columns, test)
    if metric is None and model not in ONLY_CLASSIFY and _is_quantity(data.test):
        learning = Learning.read(Field(settings | {"metric": "r2"}))
    digests = {name: rows.digest for name, rows in data.owners.items()}
    game = DataGame(digests, data.test.digest, columns, learning, scikit_learn_version(learning))
    return _bound(game, data, files)


def bind_files(game: DataGame, files: DataFiles) -> DataGame:
    """The game with its values, if these files hold the rows that it names."""
    return _bound(game, _checked_data(game, files), files)


def check_rows(rows: Rows, digest: str, whose: str) -> None:
    if rows.digest != digest:
        raise BadInput(
            f"the {len(rows):,} rows in {rows.path} are not {whose} in the terms: their digest is "
            f"{rows.digest[:16]}…, and the terms name {digest[:16]}…"
        )


def _checked_data(game: DataGame, files: DataFiles) -> Data:
    data = files.read(game.columns, files.table(files.test))
    if lacking := sorted(set(game.players) - set(data.owners)):
        raise BadInput(f"{files.path} has no rows of these players in the terms: {listed(lacking)}")
    if extra := sorted(set(data.owners) - set(game.players)):
        raise BadInput(f"{files.path} has owners who are not in the terms: {listed(extra)}")
    check_rows(data.test, game.test_digest, "the test rows")
    for name, rows in data.owners.items():
        check_rows(rows, game.row_digests[name], f"those of {name}")
    return data


def _bound(game: DataGame, data: Data, files: DataFiles) -> DataGame:
    notes = []
    if (installed := scikit_learn_version(game.learning)) != game.scikit_learn:
        notes.append(
            f"Warning: the terms were made with scikit-learn {game.scikit_learn}, and this is "
            f"{installed}. If a value differs, run: pip install scikit-learn=={game.scikit_learn}"
        )
    game = with_utility(game, _utility(game, data, files))
    game.reading = reading_of(data, game.learning, notes)
    if files.tell:
        for line in game.reading.lines:
            files.tell(line)
    return game


def _utility(game: DataGame, data: Data, files: DataFiles) -> Utility:
    recipe = DataRecipe(replace(files, tell=None), Path.cwd(), canonical.encode(game.document()))
    return Utility(Valuer(data, game.learning), game.digest, recipe, by_mask=True)


def _parsed(parameters: Mapping[str, object] | str | None) -> object:
    """As JSON whose numbers keep their spelling, so that 0.1 is a tenth."""
    try:
        text = parameters if isinstance(parameters, str) else json.dumps(dict(parameters or {}))
        return json.loads(text, parse_float=str, parse_constant=str)
    except (TypeError, ValueError, RecursionError) as error:
        raise BadInput(
            f'{option("parameters")} takes a JSON object, such as {{"alpha": 2}}: {error}'
        ) from None


def _is_quantity(test: Rows) -> bool:
    if test.columns.target in test.columns.texts:
        return False
    labels = classes_of(test)
    few = len(labels) <= max(2, min(_MOST_CLASSES_BY_DEFAULT, len(test) // 2))
    return not (few and all(label.is_integer() for label in labels))
