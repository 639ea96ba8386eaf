"""The API as a researcher meets it in a script or a notebook."""

import csv
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pytest

import fairdraw
from fairdraw import Attack, BadInput, Options
from fairdraw.local.run import local_parameters
from fairdraw.roles.cheaters import plot_of
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.synergy import Synergy
from tests.support.memory import EXAMPLES, MemoryRun
from tests.support.network import PATIENCE, cli

mpl.use("agg")
GAME = Pair(4)


def test_a_report_is_a_table_a_frame_and_a_plot(tmp_path):
    game = Synergy(["<b>", "$\\frac$", "c"], [([0, 1], 6), ([1, 2], 3)])
    report = MemoryRun(game, protocol="seeded", pot="90.00").finish().report()
    frame = report.to_frame()
    assert (list(frame.index), frame["payout"].sum(), frame["covered"].all()) == (
        list(game.players),
        90,
        True,
    )
    html = report._repr_html_()
    assert ("<td>&lt;b&gt;</td>" in html, report.verdict.headline in html) == (True, True)
    axes = report.plot()
    axes.figure.savefig(tmp_path / "shares.png")
    assert sorted(bar.get_width() for bar in axes.patches) == sorted(frame["share"])


def test_a_plan_is_a_table_and_a_frame():
    plan = fairdraw.plan(Pair(30), Options(within="0.01"))
    frame = plan.to_frame()
    assert (frame["rule"][0], frame["margin"][0]) == ("stratified", 0.01)
    assert "<td>stratified</td>" in plan._repr_html_()


def test_a_simulation_keeps_each_run(tmp_path):
    attack = Attack("shift", victim="p1", budget=3)
    found = fairdraw.simulate(GAME, Options(samples=20), attack, runs=6, processes=1)
    frame = found.to_frame()
    assert (len(frame), frame["share"].mean()) == (6, pytest.approx(found.share.mean))
    assert sum(bar.get_height() for bar in found.plot().patches) == 6
    assert "6 runs, 6 complete" in found._repr_html_()

    (tmp_path / "game.json").write_text('{"kind": "pair", "n": 4}')
    cheaters = ("--adversary", "shift", "--victim", "p1", "--attack-budget", 3)
    how = ("--samples", 20, "--runs", 6, "--processes", 1, "--out", "runs.csv")
    cli("lab", "simulate", "game.json", *cheaters, *how, cwd=tmp_path)
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["share"]) for row in csv.DictReader(file)] == list(frame["share"])


def test_a_scripts_own_class_attacks_a_scripts_own_game(tmp_path):
    (tmp_path / "study.py").write_text(
        "import numpy as np\n"
        "import fairdraw\n"
        "class Spoiler(fairdraw.Strategy):\n"
        "    def withhold(self, rush):\n"
        "        orders = rush.outcome(np.zeros_like(rush.own)).orders(0, rush.batch.lanes)\n"
        "        return rush.own & (self.plot.payoffs(orders, self.plot.victim) > 0)\n"
        "game = fairdraw.define_game(['a', 'b'], lambda members: int(len(members) == 2))\n"
        "options = fairdraw.Options(samples=60, gamma=2)\n"
        "attack = fairdraw.Attack(Spoiler, victim='a', budget=3)\n"
        "print(fairdraw.run(game, options, attack).violations)\n"
    )
    shown = subprocess.check_output([sys.executable, "study.py"], cwd=tmp_path, timeout=PATIENCE)
    assert shown == b"3\n"


def test_one_honest_name_is_not_split_into_letters():
    plot = plot_of(Attack("shift", victim="p1", honest="p2"), GAME, resolve(Options(), GAME))
    assert plot.coalition == (2, 3)


@pytest.mark.parametrize(
    ("options", "seconds"), [(Options(), 60), (Options(join_timeout=3600), 3600)]
)
def test_a_join_timeout_that_was_given_stands(options, seconds):
    assert local_parameters(options, GAME).join_timeout_ms == 1000 * seconds


def test_numbers_may_be_given_as_numbers(tmp_path):
    (tmp_path / "weights.csv").write_text("name,weight\na,10\nb,5\nc,2\n")
    assert fairdraw.load_game(tmp_path / "weights.csv", quota=12).shapley[0] * 3 == 2
    assert Attack("shift", victim="p1", budget=np.int64(3), honest={"p2"}).honest == ("p2",)
    assert resolve(Options(epsilon=np.float32(0.5), pot=100), GAME).pot == "100"


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda: Options(samples="10"), "samples"),
        (lambda: Options(epsilon=[0.1]), "epsilon"),
        (lambda: Options(protocol=None), "protocol"),
        (lambda: Options(private="yes"), "private"),
        (lambda: Attack(dict, victim="p1"), "Attack.adversary"),
        (lambda: Attack("shift", victim=0), "Attack.victim"),
        (lambda: Attack("shift", victim="p1", honest=[1]), "Attack.honest"),
        (lambda: fairdraw.run("game.json"), "game"),
        (lambda: fairdraw.run(GAME, {"samples": 3}), "options"),
        (lambda: fairdraw.run(GAME, None, "shift"), "attack"),
        (lambda: fairdraw.run(GAME, jobs="2"), "jobs"),
        (lambda: fairdraw.run(GAME, job=2), "job"),
        (lambda: fairdraw.run(GAME, progress=True), "progress"),
        (lambda: fairdraw.verify(None), "source"),
        (lambda: fairdraw.plan(GAME, "seeded"), "options"),
        (lambda: fairdraw.simulate(GAME, runs=1.5), "runs"),
        (lambda: fairdraw.keygen(1, "a.key"), "name"),
        (lambda: fairdraw.create(GAME, "keys.txt", ledger="", token=""), "roster"),
        (lambda: fairdraw.play("", 3, out="out"), "key"),
        (lambda: fairdraw.attest("", "key", game="data"), "game"),
        (lambda: fairdraw.compare("a", 2), "second"),
        (lambda: fairdraw.load_game(7), "path"),
        (lambda: fairdraw.load_game(EXAMPLES / "channels.csv", kind=3), "kind"),
        (lambda: fairdraw.load_game(EXAMPLES / "channels.csv", colour="red"), "colour"),
        (lambda: fairdraw.define_game(["a"], 3), "function"),
        (lambda: fairdraw.define_game(3, len), "players"),
    ],
)
def test_a_wrong_type_is_bad_input_that_names_the_argument(call, argument):
    with pytest.raises(BadInput, match=f"`{argument}`"):
        call()


def test_pandas_and_matplotlib_stay_optional():
    probe = "import sys, fairdraw; fairdraw.run; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe]) == b"set()\n"
