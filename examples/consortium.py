"""Writes the files of a consortium: 25 clinics that pool their records, and a test set.

    python examples/consortium.py consortium

The rows are the Wisconsin breast cancer data (Wolberg, Street and Mangasarian), as scikit-learn
ships it. The clinics are made up. They differ in size, and clinic-07 has its diagnoses the wrong
way round.
"""

import csv
import sys
from pathlib import Path

import numpy as np
from sklearn.datasets import load_breast_cancer

SIZES = (8, 25, 12, 30, 6, 16, 20, 10, 14, 35, 9, 18, 11)
SIZES += (22, 7, 15, 28, 13, 5, 17, 24, 10, 19, 8, 18)
MISLABELLED = "clinic-07"


def main(folder: Path) -> None:
    cancer = load_breast_cancer()

    def write(path: Path, rows: np.ndarray, wrong: bool = False) -> None:
        with path.open("w", newline="") as file:
            table = csv.writer(file)
            table.writerow([*cancer.feature_names, "diagnosis"])
            for row in rows:
                table.writerow([*cancer.data[row], cancer.target_names[cancer.target[row] ^ wrong]])

    (folder / "data").mkdir(parents=True, exist_ok=True)
    # Unlike NumPy's newer generators, this one shuffles alike in every version.
    shuffled = np.random.RandomState(0).permutation(len(cancer.target))
    *owned, test = np.split(shuffled, np.cumsum(SIZES))
    for number, rows in enumerate(owned, 1):
        name = f"clinic-{number:02}"
        write(folder / "data" / f"{name}.csv", rows, wrong=name == MISLABELLED)
    write(folder / "test.csv", test)
    print(f"Wrote {len(owned)} clinics' files to {folder / 'data'}, and {folder / 'test.csv'}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "consortium"))
