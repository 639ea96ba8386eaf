"""Every model and metric, on real data, against scikit-learn's own answers."""

import math
import os
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn import dummy, ensemble, linear_model, metrics, naive_bayes, neighbors, tree
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from fairdraw import load_game
from fairdraw.games.data.arithmetic import OwnersSums
from fairdraw.games.data.binding import in_format_3
from fairdraw.games.data.encoding import ONE, Encoded
from fairdraw.games.data.metrics import SCORES
from fairdraw.valuing.evaluation import calculator_of
from fairdraw_common.games.algorithms.arithmetic import log
from fairdraw_common.games.learners import METRICS, MODELS, ModelKind

CLASSIFIERS = {
    "ridge": (linear_model.RidgeClassifier, {"alpha": 0.5}),
    "knn": (neighbors.KNeighborsClassifier, {"n_neighbors": 4}),
    "naive-bayes": (naive_bayes.GaussianNB, {"var_smoothing": 1e-6}),
    "logistic": (linear_model.LogisticRegression, {"C": 2, "class_weight": "balanced"}),
    "tree": (tree.DecisionTreeClassifier, {"max_depth": 3}),
    "forest": (ensemble.RandomForestClassifier, {"n_estimators": 3}),
}
REGRESSORS = {
    "ridge": linear_model.Ridge,
    "knn": neighbors.KNeighborsRegressor,
    "tree": tree.DecisionTreeRegressor,
    "forest": ensemble.RandomForestRegressor,
}
TASKS = [
    ("breast_cancer", "target", "auc"),
    ("breast_cancer", "target", "f1"),
    ("wine", "target", "f1"),
    ("digits", "target", "accuracy"),
    ("penguins", "species", "balanced-accuracy"),
    ("penguins", "sex", "accuracy"),
    ("diabetes", "target", "r2"),
    ("penguins", "body_mass_g", "r2"),
]
MASKS = [0, 1, 2, 3, 5, 16, 77, 128, 150, 201, 254, 255]


def load(folder, target="target", **settings):
    return load_game(folder / "data", test=folder / "test.csv", target=target, **settings)


def score(fitted, metric, features, truth):
    if metric == "auc":
        if len(fitted.classes_) == 1:
            return 0.5
        if hasattr(fitted, "decision_function"):
            return metrics.roc_auc_score(truth, fitted.decision_function(features))
        if hasattr(fitted, "predict_joint_log_proba"):  # Probabilities would round to 0 and 1.
            return metrics.roc_auc_score(truth, fitted.predict_joint_log_proba(features) @ [-1, 1])
        return metrics.roc_auc_score(truth, fitted.predict_proba(features)[:, 1])
    predicted = fitted.predict(features)
    if metric == "f1":
        return metrics.f1_score(truth, predicted, average="binary" if max(truth) == 1 else "macro")
    return max(0, getattr(metrics, f"{metric.replace('-', '_')}_score")(truth, predicted))


def refitted(task, mask, model, metric):
    rows = (mask >> task.owner) % 2 == 1
    features, targets = task.train.features[rows] / ONE, task.train.targets[rows]
    test = task.test.features / ONE, task.test.targets
    if metric == "r2" and not mask:
        return score(dummy.DummyRegressor().fit(*test), metric, *test)
    if metric != "r2" and len(set(targets)) < 2:
        labels = set(targets) or range(task.classes)
        return max(score(dummy.DummyClassifier().fit([[0]], [c]), metric, *test) for c in labels)
    make, parameters = CLASSIFIERS[model]
    estimator = (REGRESSORS[model] if metric == "r2" else make)(**parameters)
    if model == "knn":
        estimator.set_params(n_neighbors=min(4, len(targets)))
    elif model != "naive-bayes":
        estimator.set_params(random_state=0)
    return score(estimator.fit(features, targets), metric, *test)


@pytest.mark.parametrize(
    ("model", "name", "target", "metric"),
    [(m, *task) for m in CLASSIFIERS for task in TASKS if task[2] != "r2" or m in REGRESSORS],
)
def test_values_are_scikit_learns(dealt, model, name, target, metric):
    game = load(dealt(name), target, model=model, metric=metric, parameters=CLASSIFIERS[model][1])
    task = calculator_of(game).scorer.task
    with warnings.catch_warnings(action="ignore"):
        expected = [refitted(task, mask, model, metric) for mask in MASKS]
    counts = game.counts(MASKS)
    assert [count * game.unit for count in counts] == pytest.approx(expected, abs=0.51e-6)
    assert all(count % 10**6 == 0 for count in counts)
    assert game.worth == (0, 1)
    assert game.total > 0


def test_the_encoding_is_scaling_by_the_test_rows(dealt):
    folder = dealt("diabetes")
    train = pd.concat(map(pd.read_csv, (folder / "data").iterdir()))
    test = pd.read_csv(folder / "test.csv")
    goal, truth = train.pop("target"), test.pop("target")
    scaler = StandardScaler().fit(test)
    ridge = linear_model.Ridge().fit(scaler.transform(train), goal)
    game = load(folder, model="ridge")
    assert game.learning.metric == "r2"
    assert game.total == pytest.approx(make_pipeline(scaler, ridge).score(test, truth), abs=1e-4)


@pytest.mark.parametrize(
    ("model", "name", "metric"),
    [
        ("ridge", "diabetes", "r2"),
        ("ridge", "digits", "accuracy"),
        ("knn", "diabetes", "r2"),
        ("naive-bayes", "breast_cancer", "auc"),
    ],
)
def test_not_one_bit_depends_on_the_rest_of_the_batch(dealt, model, name, metric):
    bulk = calculator_of(load(dealt(name), model=model, metric=metric)).scorer.learner
    members = (np.arange(100, 256)[:, None] >> np.arange(8)) % 2 == 1
    together = bulk.scores(members)
    for index in (0, 77, 155):
        assert (bulk.scores(members[index : index + 1])[:, 0] == together[:, index]).all()


def test_not_one_bit_depends_on_the_processor(dealt):
    script = """
import hashlib, sys, numpy, fairdraw
from fairdraw.valuing.evaluation import calculator_of
for model in ("ridge", "knn", "naive-bayes"):
    game = fairdraw.load_game("data", test="test.csv", target="target", model=model)
    members = (numpy.arange(128, 256)[:, None] >> numpy.arange(8)) % 2 == 1
    scores = calculator_of(game).scorer.learner.scores(members)
    print(hashlib.sha256(scores.tobytes()).hexdigest())
"""
    vector_units = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", []))
    older = {"OPENBLAS_CORETYPE": "Nehalem", "NPY_DISABLE_CPU_FEATURES": vector_units}
    command, folder = [sys.executable, "-c", script], dealt("breast_cancer")
    here, there = (
        subprocess.check_output(command, cwd=folder, env=os.environ | machine)
        for machine in ({}, older)
    )
    assert here == there
    assert len(set(here.split())) == 3


def test_sums_too_large_for_a_float_stay_exact():
    sums = OwnersSums([np.array([2**60 + 1]), np.array([-(2**60)])])
    assert sums.over(np.ones((1, 2), bool)).tolist() == [[1]]


def test_the_logarithm_is_right_to_the_last_digits():
    values = [1e-300, 1e-9, 0.5, 0.999, 1, 1.5, 3, 2.0**60]
    assert log(np.array(values)) == pytest.approx(list(map(math.log, values)), 1e-15, 1e-15)


@pytest.mark.parametrize(("name", "positive"), [("breast_cancer", 0), ("wine", 1)])
def test_f1_is_that_of_the_positive_class(dealt, name, positive):
    game = load(dealt(name), model="ridge", metric="f1", positive=positive)
    task = calculator_of(game).scorer.task
    fitted = linear_model.RidgeClassifier().fit(task.train.features / ONE, task.train.targets)
    predicted = fitted.predict(task.test.features / ONE)
    (expected,) = metrics.f1_score(task.test.targets, predicted, labels=[positive], average=None)
    assert game.value(range(8)) == pytest.approx(expected, abs=0.51e-6)
    assert game.digest != load(dealt(name), model="ridge", metric="f1").digest


@pytest.mark.parametrize("metric", ["accuracy", "r2"])
@pytest.mark.parametrize("k", [1, 4, 50])
def test_in_format_3_equally_near_rows_share_the_last_places(tmp_path, metric, k):
    draw = np.random.default_rng(k)
    (tmp_path / "data").mkdir()
    for name, size in {"data/a": 2, "data/b": 9, "data/c": 25, "test": 30}.items():
        # Half of the rows lie on a coarse grid, where they tie.
        points = (
            draw.integers(0, 3, (size, 2)) + draw.random((size, 2)) * (np.arange(size) % 2)[:, None]
        )
        rows = pd.DataFrame(points, columns=["x", "y"]).assign(target=draw.integers(0, 3, size))
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
    game = in_format_3(load(tmp_path, model="knn", metric=metric, parameters={"n_neighbors": k}))
    scorer = calculator_of(game).scorer
    train, members = scorer.task.train, (np.arange(1, 8)[:, None] >> np.arange(3)) % 2 == 1
    scores = scorer.learner.scores(members)
    for coalition, chosen in enumerate(members[:, scorer.task.owner]):
        targets, places = train.targets[chosen], min(k, chosen.sum())
        for row, point in enumerate(scorer.task.test.features):
            apart = np.square(train.features[chosen] - point).sum(axis=1)
            last = np.sort(apart)[places - 1]
            weights = (apart < last) + (apart == last) * (places - (apart < last).sum()) / (
                apart == last
            ).sum()
            expected = (
                [weights @ targets / places] if metric == "r2" else np.bincount(targets, weights, 3)
            )
            assert scores[:, coalition, row] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "metric"), [("diabetes", "r2"), ("breast_cancer", "auc"), ("wine", "f1")]
)
def test_a_redrawn_test_is_scored_as_scikit_learn_scores_it(dealt, name, metric):
    game = load(dealt(name), model="ridge", metric=metric, parameters=CLASSIFIERS["ridge"][1])
    task, size = game.scored_test.task, game.scored_test.size
    picks = np.vstack([np.random.default_rng(0).integers(0, size, (2, size)), np.zeros(size, int)])
    values = game.scored_test.rescored([0, 1, 77, 255], picks)
    assert np.isnan(values[:, 2]).all()
    for pick, column in zip(picks[:2], values.T, strict=False):
        redrawn = replace(task, test=Encoded(task.test.features[pick], task.test.targets[pick]))
        expected = [refitted(redrawn, mask, "ridge", metric) for mask in (0, 1, 77, 255)]
        assert column == pytest.approx(expected, abs=1e-6)


def test_each_metric_of_the_table_has_its_function():
    assert SCORES.keys() == METRICS.keys()


def test_a_model_of_scikit_learn_is_added_by_one_entry(dealt, monkeypatch):
    kind = ModelKind("a discriminant", {}, "discriminant_analysis.LinearDiscriminantAnalysis")
    monkeypatch.setitem(MODELS, "lda", kind)
    assert load(dealt("wine"), model="lda").value(range(8)) > 0.9
