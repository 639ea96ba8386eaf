"""The rule of the stratified estimator, for which the players draw only a seed."""

from fairdraw_common.sampling.rules.rule import Rule


class Stratified(Rule):
    """Agree on one seed. The stratified estimator then draws from it for as long as it needs."""

    estimator = "stratified"
    takes = ("evaluations", "within", "worth")

    def compute_threshold(self) -> int:
        return 1
