"""The coalition values that an evaluation used, as a file that an auditor can check."""

import os
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path

from fairdraw.valuing.cache import Cache
from fairdraw.valuing.evaluation import Evaluation
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, InvalidTranscript, Malformed
from fairdraw_common.games.kinds.costly import CostlyGame, ValueSource
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.values.lines import read_values, value_lines

_LONGEST_LINE = 2**20


def publish(game: CostlyGame, cache: Cache, path: Path) -> None:
    partial = path.with_name(path.name + ".partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.writelines(value_lines(game, cache.used()))
        partial.replace(path)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None


def is_of(game: CostlyGame, path: Path) -> bool:
    """False if there is no such file, or if a run of another game left it there."""
    if not os.path.isfile(path):  # noqa: PTH113  # Unlike Path.is_file, it never raises.
        return False
    try:
        with path.open("rb") as file:
            header = canonical.decode(file.readline(_LONGEST_LINE))
    except (OSError, Malformed):
        return True  # Reading it will say what is wrong.
    return not isinstance(header, dict) or header.get("game", game.digest) == game.digest


class Published:
    """A source of values that takes them on trust, until `spot_check`."""

    def __init__(self, game: CostlyGame, path: Path, cache: Cache) -> None:
        self._game, self._path, self._cache = game, path, cache
        self._players = sorted(game.players)
        self._entries = 0
        if cache.store(self._read()) != self._entries:
            raise InvalidTranscript(f"{path} gives a coalition twice")

    def __call__(self, masks: Sequence[int]) -> list[int]:
        counts = self._cache.use(masks)
        for mask in (mask for mask in masks if mask not in counts):
            name = coalition_name(self._players, mask)
            raise InvalidTranscript(f"{self._path} has no value for the coalition {name}")
        return [counts[mask] for mask in masks]

    def spot_check(self, evaluation: Evaluation, count: int) -> None:
        """Only values that were used are drawn, so padding the file cannot thin out the check."""
        used = self._cache.count_used()
        chosen = set(secrets.SystemRandom().sample(range(used), min(count, used)))
        claimed = dict(row for index, row in enumerate(self._cache.used()) if index in chosen)
        if found := evaluation.first_difference(claimed):
            raise InvalidTranscript(f"{self._path} {found}")

    def compared_with(self, evaluation: Evaluation) -> ValueSource:
        """The values that are computed here, as long as none contradicts a published one."""

        def source(masks: Sequence[int]) -> list[int]:
            counts = evaluation(masks)
            computed = dict(zip(masks, counts, strict=True))
            if found := evaluation.difference(self._cache.known(masks), computed):
                raise InvalidTranscript(f"{self._path} {found}")
            return counts

        return source

    def _read(self) -> Iterator[tuple[int, int]]:
        try:
            with self._path.open("rb") as file:
                lines = iter(lambda: file.readline(_LONGEST_LINE), b"")
                for entry in read_values(self._game, lines):
                    self._entries += 1
                    yield entry
        except OSError as error:
            raise BadInput(f"cannot read {self._path}: {error.strerror}") from None
        except Malformed as error:
            raise InvalidTranscript(f"{self._path}, {error}") from None
