"""Stopping rules: one file a rule, and one line here."""

from fairdraw_common.errors import BadInput
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.rules.adaptive import Adaptive
from fairdraw_common.sampling.rules.expected import Expected
from fairdraw_common.sampling.rules.fixed import Fixed
from fairdraw_common.sampling.rules.honest import Honest
from fairdraw_common.sampling.rules.known import Known
from fairdraw_common.sampling.rules.rule import Rule
from fairdraw_common.sampling.rules.seeded import AnySeed
from fairdraw_common.sampling.rules.stratified import Stratified
from fairdraw_common.sampling.rules.unknown import Unknown

RULES: dict[str, type[Rule]] = {
    "fixed": Fixed,
    "honest": Honest,
    "known": Known,
    "expected": Expected,
    "unknown": Unknown,
    "adaptive": Adaptive,
    "seeded": AnySeed,
    "stratified": Stratified,
}


def rule_named(name: str) -> type[Rule]:
    if name not in RULES:
        raise BadInput(f"there is no rule {name!r}; the rules are {', '.join(RULES)}")
    return RULES[name]


def rule_of(parameters: Parameters, players: int) -> Rule:
    """The stopping rule that these parameters name, set up for that many players."""
    return rule_named(parameters.rule)(parameters, players)
