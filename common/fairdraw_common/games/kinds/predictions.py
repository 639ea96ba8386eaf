"""A game in which a coalition is worth the skill of its members' combined predictions.

The document holds the questions and how answers are scored, and no answer or outcome. Those come
later, from the parties' openings and from the referee, and `scored` gives them to the game.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Self

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.about import About
from fairdraw_common.games.fields import Field
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.predictions.contest import Answers, Contest, Outcomes
from fairdraw_common.games.predictions.ensemble import Ensemble
from fairdraw_common.names import listed


class PredictionGame(CostlyGame):
    """The parties, and the contest that they enter."""

    kind = "predictions"
    least_format = 3
    gives = "the predictions and outcomes give"

    def __init__(self, players: Sequence[str], contest: Contest) -> None:
        super().__init__(players, "gain", None)
        self.contest = contest
        self.ensemble: Ensemble | None = None
        """The answers and outcomes, once the game is scored."""

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        raise BadInput(
            f"a game of predictions has no game file: give a folder of them, with {option('truth')}"
        )

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        return cls(fields["players"].names(), Contest.from_document(fields))

    def document(self) -> canonical.Document:
        return self._document(**self.contest.document())

    def scored(self, answers: Mapping[str, Answers], outcomes: Outcomes) -> "PredictionGame":
        """The game of just those players who have answers here, with its values."""
        game = PredictionGame([name for name in self.players if name in answers], self.contest)
        ensemble = Ensemble(self.contest, {name: answers[name] for name in game.players}, outcomes)
        game.source = game.ensemble = game.scored_test = ensemble
        return game

    @property
    def values_digest(self) -> str:
        return self.ensemble.digest if self.ensemble else self.digest

    @cached_property
    def worth(self) -> tuple[Fraction, Fraction]:
        return Fraction(-1), Fraction(1)

    @property
    def about(self) -> About:
        contest, questions = self.contest, len(self.contest.questions)
        facts = {
            "Target": contest.target,
            "Metric": contest.metric,
            "Combined by": contest.combine,
            "Baseline": "the best constant" if contest.baseline is None else "given in the terms",
            "Questions": f"{questions:,}, digest {contest.digest[:16]}…",
        }
        if contest.levels:
            facts["Quantile levels"] = listed(contest.levels, 30)
        if contest.classes:
            facts["Classes"] = listed(contest.classes, 30)
        if self.ensemble is None:
            return About(contest.sentence, facts, warnings=contest.warnings)
        brought = {
            name: f"{count:,} of {questions:,} questions answered"
            for name, count in self.ensemble.answered.items()
        }
        return About(contest.sentence, facts, brought, contest.warnings + self.ensemble.warnings)

    def unbound(self) -> BadInput:
        return BadInput(
            "this game has no values until the parties have opened their predictions and the "
            "referee has given the outcomes"
        )
