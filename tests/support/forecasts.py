"""Made-up contests, answers and outcomes."""

import numpy as np

from fairdraw_common.games.predictions.contest import Contest
from fairdraw_common.games.predictions.metrics import METRICS

LEVELS = ("0.1", "0.5", "0.975")


def made_up(metric, combine, parties=5, questions=30, classes=2, seed=0, baseline=True):
    """A contest, each party's answers and the outcomes. The second party skips some questions."""
    random, predicts = np.random.default_rng(seed), METRICS[metric].predicts
    noise = np.linspace(0.5, 2, parties + 1)[:, None, None]
    more = {}
    if predicts == "classes":
        more["classes"] = tuple("abcdefgh"[:classes])
        outcomes = random.permutation(questions) % classes * 1.0
        odds = np.exp(
            (outcomes[:, None] == range(classes)) * 2
            + noise * random.normal(size=(parties + 1, questions, classes))
        )
        answers = (odds / odds.sum(axis=2, keepdims=True))[:, :, 1 if classes == 2 else 0 :]
    else:
        outcomes = random.normal(100, 5, questions)
        answers = outcomes[:, None] + noise * random.normal(size=(parties + 1, questions, 1))
        if predicts == "quantiles":
            more = {"quantile": "level", "levels": LEVELS}
            answers = answers + noise * [-1.3, 0, 2]
    *answers, reference = answers.astype(np.float32)
    answers[1][::4] = np.nan
    rows = tuple((str(number),) for number in range(questions))
    given = reference if baseline else None
    contest = Contest("y", ("id",), rows, metric, combine, baseline=given, **more)
    return contest, {f"p{number:03}": own for number, own in enumerate(answers)}, outcomes
