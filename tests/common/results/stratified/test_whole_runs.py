"""What a verified transcript says under the stratified estimator."""

from decimal import Decimal

from tests.support.memory import MemoryRun, example


def test_every_payout_is_within_the_margin_that_was_asked_for():
    game = example("electoral-college.json")
    run = MemoryRun(game, within="4000", pot="250000.00", currency="USD")
    report = run.finish().report()
    assert (report.status, report.guarantee.kind) == ("complete", "margin")
    assert report.guarantee.covers == game.players
    assert " USD of its exact value, except with odds of 5%." in report.guarantee.statement
    for player in report.players:
        assert abs(player.payout - Decimal(player.exact) * 250_000) <= 4000
        assert player.interval[0] < player.exact < player.interval[1]
