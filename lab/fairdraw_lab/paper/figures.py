"""The paper's two figures, drawn from the rows of the CSV files."""

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from fairdraw_common.results.notebook import FigureRows
from fairdraw_lab.paper.settings import GAMES, Settings

_AXES = {"players": "players n", "budget": "budget C", "epsilon": "ε"}
_OURS, _THEORY = "#0072b2", "#d55e00"


def least_samples(rows: FigureRows, settings: Settings) -> Figure:
    """The least number of samples against n, C and ε, beside the paper's upper bound."""
    figure = Figure(figsize=(11, 6.4), dpi=110, layout="constrained")
    default = settings.default
    figure.suptitle(
        "Least R that keeps the expected loss within ε, under the optimal attack on SeqPerm\n"
        f"Unless varied: n = {default.players}, C = {default.budget}, ε = {float(default.epsilon)}"
    )
    for game, panels in zip(GAMES, figure.subplots(len(GAMES), len(_AXES)), strict=True):
        for (varied, label), panel in zip(_AXES.items(), panels, strict=True):
            sweep = [row for row in rows if row["game"] == game and row["varied"] == varied]
            across = [row[varied] for row in sweep]
            bound = [row["upper_bound"] for row in sweep]
            panel.plot(across, bound, "--", color=_THEORY, label="upper bound CΓᵢ/ε")
            least = [row["samples"] for row in sweep]
            panel.plot(across, least, "o-", color=_OURS, markersize=4, label="least R")
            panel.set(title=game, xlabel=label, ylim=(0, 1.08 * max(bound)))
            panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
            panel.grid(alpha=0.3)
        panels[0].set_ylabel("samples")
    figure.axes[0].legend()
    return figure


def errors(rows: FigureRows, settings: Settings) -> Figure:
    """The distribution of the victim's loss over many runs, beside what it was promised."""
    figure = Figure(figsize=(11, 4.2), dpi=110, layout="constrained")
    figure.suptitle(f"The victim's loss in {settings.runs:,} runs under the optimal attack")
    panels = figure.subplots(1, len(settings.trials), squeeze=False)[0]
    for trial, panel in zip(settings.trials, panels, strict=True):
        losses = [row["error"] for row in rows if row["game"] == trial.game]
        panel.ecdf(losses, color=_OURS, label="simulated")
        panel.plot(trial.epsilon, 1 - trial.delta, "o", color=_THEORY, label="promised (ε, 1 − δ)")
        panel.set(
            title=f"{trial.game}: n = {trial.players}, C = {trial.budget}, R = {trial.samples:,}",
            xlabel="loss, as a fraction of the Shapley value",
            ylabel="fraction of runs with at most this loss",
            ylim=(0, 1.03),
        )
        panel.grid(alpha=0.3)
    panels[0].legend(loc="upper left")
    return figure
