"""Six hospitals each train a model of their own, and share only its predictions.

    python examples/hospitals.py out/hospitals

A payer wants to know which of 169 tumours are malignant. This plays every part up to the
settlement, and writes:

    outcomes.csv           each case's diagnosis, which the payer keeps to itself
    cases.csv              each case's measurements, which the payer sends to the hospitals
    NAME/rows.csv          a hospital's own records, which never leave its folder
    predictions/NAME.csv   its probability that each case is malignant

The rows are the Wisconsin breast cancer data (Wolberg, Street and Mangasarian), as scikit-learn
ships it. The hospitals are made up.
"""

import csv
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.datasets import load_breast_cancer
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

HOSPITALS = {
    "central": (150, GradientBoostingClassifier(subsample=0.7, max_features=6, random_state=0)),
    "north": (100, make_pipeline(StandardScaler(), LogisticRegression())),
    "south": (70, RandomForestClassifier(random_state=0)),
    "east": (45, GaussianNB()),
    "west": (25, DecisionTreeClassifier(random_state=0)),
    "island": (10, KNeighborsClassifier(7)),
}
"""How many records each has, and the model that it likes. fairdraw is told of neither."""


def write(path: Path, header: Iterable[str], *columns: Iterable[object]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *zip(*columns, strict=True)])


def deal_out(folder: Path) -> None:
    """Give each hospital its records, and the payer the rest as its cases."""
    cancer = load_breast_cancer()
    features, diagnoses = list(cancer.feature_names), cancer.target_names[cancer.target]
    # Unlike NumPy's newer generators, this one shuffles alike in every version.
    shuffled = np.random.RandomState(0).permutation(len(diagnoses))
    *owned, asked = np.split(shuffled, np.cumsum([size for size, _ in HOSPITALS.values()]))
    for name, rows in zip(HOSPITALS, owned, strict=True):
        columns = (diagnoses[rows], *cancer.data[rows].T)
        write(folder / name / "rows.csv", ["diagnosis", *features], *columns)
    cases = range(1, len(asked) + 1)
    write(folder / "cases.csv", ["case", *features], cases, *cancer.data[asked].T)
    write(folder / "outcomes.csv", ["case", "diagnosis"], cases, diagnoses[asked])


def predict(model: BaseEstimator, rows: Path, cases: Path, predictions: Path) -> None:
    """What a hospital does at home: it reads its own records and the cases, and nothing else."""
    own, asked = (np.loadtxt(path, str, delimiter=",", skiprows=1) for path in (rows, cases))
    model.fit(own[:, 1:].astype(float), own[:, 0] == "malignant")
    chances = model.predict_proba(asked[:, 1:].astype(float))[:, 1]
    write(predictions, ["case", "malignant"], asked[:, 0], chances.round(4))


def main(folder: Path) -> None:
    deal_out(folder)
    for name, (_, model) in HOSPITALS.items():
        predictions = folder / "predictions" / f"{name}.csv"
        predict(model, folder / name / "rows.csv", folder / "cases.csv", predictions)
    print(f"Wrote {len(HOSPITALS)} hospitals' predictions to {folder / 'predictions'}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "hospitals"))
