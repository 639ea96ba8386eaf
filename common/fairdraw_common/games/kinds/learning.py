"""The model, parameters and metric of one data game, as its document spells them."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.learners import (
    METRICS,
    MODELS,
    MetricKind,
    ModelKind,
    Parameter,
    Setting,
)


@dataclass(frozen=True)
class Learning:
    """What is trained on a coalition's rows, and how it is scored."""

    model: str
    parameters: dict[str, Setting]
    """With every default filled in, so that one model has one spelling."""
    metric: str

    @classmethod
    def read(cls, fields: Field) -> Self:
        """Read the fields `model`, `parameters` and `metric`, which must suit each other."""
        model, metric = fields["model"].choice(MODELS), fields["metric"].choice(METRICS)
        given, known = fields["parameters"], MODELS[model].parameters
        if "random_state" in given:
            given.refuse("random_state is always 0, or a choice of seed could move the payouts")
        given.only(*known)
        parameters = {
            name: _setting(parameter, given[name]) if name in given else parameter.default
            for name, parameter in known.items()
        }
        learning = cls(model, parameters, metric)
        if learning.regression and learning.model_kind.only_classifies:
            raise BadInput(
                f"{option('model', model)} predicts classes, and {option('metric', metric)} is for "
                "quantities"
            )
        if learning.regression and parameters.get("class_weight"):
            given["class_weight"].refuse("a regression has no classes")
        return learning

    @property
    def model_kind(self) -> ModelKind:
        return MODELS[self.model]

    @property
    def metric_kind(self) -> MetricKind:
        return METRICS[self.metric]

    @property
    def regression(self) -> bool:
        """Whether the target is a quantity, and not a class."""
        return self.metric_kind.for_quantities

    @property
    def uses_scikit_learn(self) -> bool:
        return self.model_kind.classifier is not None

    def document(self) -> canonical.Document:
        spelled = {
            name: None if value is None else str(value) for name, value in self.parameters.items()
        }
        return {"model": self.model, "parameters": spelled, "metric": self.metric}


def _setting(parameter: Parameter, field: Field) -> Setting:
    """The value that a field gives a parameter, if the parameter admits it."""
    if field.content in parameter.words:
        return parameter.words[parameter.words.index(field.content)]
    allowed = [canonical.encode(word).decode() for word in parameter.words]
    if parameter.bounds:
        low, high = parameter.bounds
        whole = isinstance(low, int)
        with suppress(BadInput):
            number = field.number()
            if low <= number <= high and (number.denominator == 1 or not whole):
                return int(number) if whole else Fraction(number)
        kind = "a whole number" if whole else "a number"
        allowed.append(f"{kind} from {float(low):g} to {float(high):g}")
    raise BadInput(f"{field.place}: expected {' or '.join(allowed)}")
