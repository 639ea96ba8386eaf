"""Reads a whole game of predictions on one machine: the outcomes, and every party's file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fairdraw.games.predictions.answers import Submission, answers_in
from fairdraw.games.predictions.matching import open_sheet
from fairdraw.games.predictions.questions import read_contest
from fairdraw.options.predictions import PredictionOptions
from fairdraw.sheets.folder import sheets_in
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field, at
from fairdraw_common.games.game import Reading
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.names import listed


def read_game(parties: Any, options: PredictionOptions, **hints: Any) -> PredictionGame:
    """The scored game of a folder with one file a party, or of a mapping from names to sources."""
    if options.truth is None:
        raise BadInput(f"scoring the parties' files needs the outcomes: give {option('truth')}")
    sources, others = _sources(parties, options)
    with at("the parties"):
        names = Field(list(sources)).names()
    contest, outcomes, lines = read_contest(options, **hints)
    assert outcomes is not None
    read = {
        name: answers_in(contest, open_sheet(sources[name], name, contest.ids[0], **hints))
        for name in sorted(names)
    }
    answers = {name: submission.answers for name, submission in read.items()}
    game = PredictionGame(list(read), contest).scored(answers, outcomes)
    lines += _account(read)
    if others:
        lines.append(f"Not taken as parties' files: {listed(others)}.")
    lines += [f"Warning: {warning}" for warning in game.about.warnings]
    facts = {key: part for key, part in contest.document().items() if key != "baseline"} | {
        "kind": game.kind,
        "questions": len(contest.questions),
        "answered": {name: submission.answered for name, submission in read.items()},
        "skipped": {name: submission.skipped for name, submission in read.items()},
        "unknown": {name: submission.unknown for name, submission in read.items()},
    }
    game.reading = Reading(tuple(lines), facts)
    return game


def _sources(parties: Any, options: PredictionOptions) -> tuple[Mapping[str, Any], list[str]]:
    """Each party's source, and the names of any other files in their folder."""
    if isinstance(parties, Mapping):
        return parties, []
    if not isinstance(parties, str | os.PathLike):
        raise BadInput("give a folder with one file a party, or a dict from names to DataFrames")
    if Path(parties).is_file():
        raise BadInput(f"{parties} is one file: give a folder that has one file a party")
    files = (options.truth, options.questions, options.baseline)
    return sheets_in(Path(parties), [Path(f) for f in files if isinstance(f, str | os.PathLike)])


def _account(read: Mapping[str, Submission]) -> list[str]:
    unknown = sum(submission.unknown for submission in read.values())
    lines = [f"Read the predictions of {len(read):,} parties."]
    if unknown:
        lines[0] += f" Left out {unknown:,} of their rows, which are of no question."
    most_first = sorted(read, key=lambda name: -read[name].skipped)
    if skippers := [
        f"{name} ({read[name].skipped:,})" for name in most_first if read[name].skipped
    ]:
        lines.append(f"Skipped questions count as the baseline's answers: {listed(skippers)}.")
    return lines
