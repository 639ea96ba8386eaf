"""Reads a game of predictions from spreadsheets or DataFrames."""

from fairdraw.games.predictions.answers import Submission as Submission
from fairdraw.games.predictions.answers import read_answers as read_answers
from fairdraw.games.predictions.folder import read_game as read_game
from fairdraw.games.predictions.outcomes import read_outcomes as read_outcomes
from fairdraw.games.predictions.questions import read_contest as read_contest
