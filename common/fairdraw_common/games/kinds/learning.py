"""The models, parameters and metrics that a data game may name. The names are scikit-learn's."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.numbers import Exact

Setting = Exact | str | None


@dataclass(frozen=True)
class _Parameter:
    """A default, and what may stand in its place. Integer bounds admit whole numbers only."""

    default: Setting
    bounds: tuple[int, int] | tuple[Fraction, Fraction] | None = None
    words: tuple[str | None, ...] = ()

    def read(self, field: Field) -> Setting:
        if field.content in self.words:
            return self.words[self.words.index(field.content)]
        allowed = [canonical.encode(word).decode() for word in self.words]
        if self.bounds:
            low, high = self.bounds
            whole = isinstance(low, int)
            allowed.append(f"a {'whole ' * whole}number from {float(low):g} to {float(high):g}")
            try:
                number = field.number()
            except BadInput:
                pass
            else:
                if low <= number <= high and (number.denominator == 1 or not whole):
                    return int(number) if whole else Fraction(number)
        raise BadInput(f"{field.place}: expected {' or '.join(allowed)}")


_PENALTY = _Parameter(Fraction(1), (Fraction(1, 10**4), Fraction(10**5)))
_CLASS_WEIGHT = _Parameter(None, words=(None, "balanced"))
_TREE = {
    "max_depth": _Parameter(None, (1, 1000), (None,)),
    "max_leaf_nodes": _Parameter(None, (2, 100_000), (None,)),
    "min_samples_leaf": _Parameter(1, (1, 100_000)),
    "min_samples_split": _Parameter(2, (2, 100_000)),
    "class_weight": _CLASS_WEIGHT,
}
MODELS: dict[str, dict[str, _Parameter]] = {
    "ridge": {"alpha": _PENALTY},
    "logistic": {
        "C": _PENALTY,
        "max_iter": _Parameter(100, (1, 10_000)),
        "class_weight": _CLASS_WEIGHT,
    },
    "knn": {"n_neighbors": _Parameter(5, (1, 100))},
    "naive-bayes": {
        "var_smoothing": _Parameter(Fraction(1, 10**9), (Fraction(1, 10**12), Fraction(1000)))
    },
    "tree": _TREE,
    "forest": {"n_estimators": _Parameter(100, (1, 1000)), **_TREE},
}
ONLY_CLASSIFY = ("logistic", "naive-bayes")
METRICS = ("accuracy", "balanced-accuracy", "f1", "auc", "r2")


@dataclass(frozen=True)
class Learning:
    """What is trained on a coalition's rows, and how it is scored."""

    model: str
    parameters: dict[str, Setting]
    """With every default filled in, so that one model has one spelling."""
    metric: str

    @classmethod
    def read(cls, fields: Field) -> Self:
        model, metric = fields["model"].choice(MODELS), fields["metric"].choice(METRICS)
        given, known = fields["parameters"], MODELS[model]
        if "random_state" in given:
            given.refuse("random_state is always 0, or a choice of seed could move the payouts")
        given.only(*known)
        parameters = {
            name: parameter.read(given[name]) if name in given else parameter.default
            for name, parameter in known.items()
        }
        if metric == "r2" and model in ONLY_CLASSIFY:
            raise BadInput(
                f"{option('model', model)} predicts classes, and {option('metric', 'r2')} is for "
                "quantities"
            )
        if metric == "r2" and parameters.get("class_weight"):
            given["class_weight"].refuse("a regression has no classes")
        return cls(model, parameters, metric)

    @property
    def regression(self) -> bool:
        return self.metric == "r2"

    @property
    def uses_scikit_learn(self) -> bool:
        return self.model in ("logistic", "tree", "forest")

    def document(self) -> canonical.Document:
        spelled = {
            name: None if value is None else str(value) for name, value in self.parameters.items()
        }
        return {"model": self.model, "parameters": spelled, "metric": self.metric}
