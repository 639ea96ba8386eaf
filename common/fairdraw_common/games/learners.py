"""The table of the models that a data game may name, and the table of its metrics.

The terms can name nothing else, so a stranger's terms cannot make a machine run just anything. The
command line's help is made from these tables, so this file imports nothing heavy. Parameters and
their defaults are scikit-learn's.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

Setting = int | Fraction | str | None


@dataclass(frozen=True)
class Parameter:
    """A model's parameter: its default, and what may stand in its place."""

    default: Setting
    bounds: tuple[int, int] | tuple[Fraction, Fraction] | None = None
    """The least and the greatest number. Integers admit whole numbers only."""
    words: tuple[str | None, ...] = ()


@dataclass(frozen=True)
class ModelKind:
    """A model. One that names no class of scikit-learn has a file in `games/data/models/`."""

    words: str
    parameters: Mapping[str, Parameter]
    classifier: str | None = None
    """The class of scikit-learn that is fitted for each coalition, below `sklearn`."""
    regressor: str | None = None
    only_classifies: bool = False
    depends_on_order: bool = False
    """Whether its values can change with the order of the columns, which also orders the rows."""
    depends_on_processor: bool = False
    slow_from: int | None = None
    """From how many features our own arithmetic can be slower than scikit-learn's refit."""


@dataclass(frozen=True)
class MetricKind:
    """A metric. Its function stands in `games/data/metrics.py`."""

    words: str
    for_quantities: bool = False
    two_classes_only: bool = False
    has_positive_class: bool = False


_PENALTY = Parameter(Fraction(1), (Fraction(1, 10**4), Fraction(10**5)))
_CLASS_WEIGHT = Parameter(None, words=(None, "balanced"))
_TREE = {
    "max_depth": Parameter(None, (1, 1000), (None,)),
    "max_leaf_nodes": Parameter(None, (2, 100_000), (None,)),
    "min_samples_leaf": Parameter(1, (1, 100_000)),
    "min_samples_split": Parameter(2, (2, 100_000)),
    "class_weight": _CLASS_WEIGHT,
}

MODELS = {
    "ridge": ModelKind("a ridge regression", {"alpha": _PENALTY}, slow_from=300),
    "logistic": ModelKind(
        "a logistic regression",
        {"C": _PENALTY, "max_iter": Parameter(100, (1, 10_000)), "class_weight": _CLASS_WEIGHT},
        classifier="linear_model.LogisticRegression",
        only_classifies=True,
        depends_on_processor=True,
    ),
    "knn": ModelKind(
        "a model of nearest neighbours",
        {"n_neighbors": Parameter(5, (1, 100))},
        depends_on_order=True,
    ),
    "naive-bayes": ModelKind(
        "a Gaussian naive Bayes model",
        {"var_smoothing": Parameter(Fraction(1, 10**9), (Fraction(1, 10**12), Fraction(1000)))},
        only_classifies=True,
    ),
    "tree": ModelKind(
        "a decision tree",
        _TREE,
        classifier="tree.DecisionTreeClassifier",
        regressor="tree.DecisionTreeRegressor",
        depends_on_order=True,
    ),
    "forest": ModelKind(
        "a random forest",
        {"n_estimators": Parameter(100, (1, 1000)), **_TREE},
        classifier="ensemble.RandomForestClassifier",
        regressor="ensemble.RandomForestRegressor",
        depends_on_order=True,
    ),
}

METRICS = {
    "accuracy": MetricKind("accuracy"),
    "balanced-accuracy": MetricKind("balanced accuracy"),
    "f1": MetricKind("F1 score", has_positive_class=True),
    "auc": MetricKind("area under the ROC curve", two_classes_only=True, has_positive_class=True),
    "r2": MetricKind("R² (or 0, if that is more)", for_quantities=True),
}
