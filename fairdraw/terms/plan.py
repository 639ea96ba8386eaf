"""What a run would cost, before anything runs."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from fairdraw.arguments import checked
from fairdraw.options.terms import Options
from fairdraw.terms.advice import foreseen_warnings, recommendation
from fairdraw.terms.choices import Choice, choices, stratified_choice
from fairdraw_common.display.notebook import Rows, as_frame, as_html
from fairdraw_common.games.game import Game

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Plan:
    """The cost of each way to run a game, and which to take."""

    choices: tuple[Choice, ...]
    """The options as they were given come first."""
    stratified: Choice | None
    """What `within` would take for the same margin."""
    recommendation: str
    warnings: tuple[str, ...]

    @property
    def rows(self) -> Rows:
        extra = [self.stratified] if self.stratified not in (None, *self.choices) else []
        return [asdict(choice) for choice in (*self.choices, *extra) if choice]

    def to_frame(self) -> "pandas.DataFrame":
        """One row a choice."""
        return as_frame(self.rows)

    def _repr_html_(self) -> str:
        return as_html(self.recommendation, self.warnings, self.rows)


@checked
def plan(game: Game, options: Options | None = None) -> Plan:
    """Compare the estimators' and the protocols' samples, rounds, bytes and evaluations."""
    options = options or Options()
    found = choices(game, options)
    return Plan(
        tuple(found),
        stratified_choice(game, options),
        recommendation(game, options, found),
        tuple(foreseen_warnings(game, options)),
    )
