"""pyDVL samples orders of the consortium's owners, and refits a ridge classifier for each prefix.

Prints its CPU seconds, and each owner's value and standard error, as JSON.

    python benchmarks/peers/pydvl_permutations.py FOLDER ORDERS
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from pydvl import valuation as dvl
from sklearn.linear_model import RidgeClassifier
from sklearn.preprocessing import StandardScaler


def main(folder: Path, orders: int) -> None:
    test = pd.read_csv(folder / "test.csv")
    owners = list(map(pd.read_csv, sorted((folder / "data").iterdir())))
    train = pd.concat(owners)
    labels, truth = (rows.pop("diagnosis").eq("benign").to_numpy(int) for rows in (train, test))
    scaled = StandardScaler().fit(test).transform
    groups = np.repeat(range(len(owners)), list(map(len, owners)))
    best_constant = max(truth.mean(), 1 - truth.mean())
    scorer = dvl.SupervisedScorer("accuracy", dvl.Dataset(scaled(test), truth), best_constant)
    utility = dvl.ModelUtility(RidgeClassifier(), scorer, show_warnings=False)
    valuation = dvl.ShapleyValuation(utility, dvl.PermutationSampler(), dvl.MinUpdates(orders))

    began = time.process_time()
    result = valuation.fit(dvl.GroupedDataset(scaled(train), labels, groups)).result
    seconds, by_owner = time.process_time() - began, np.argsort(result.indices)
    values, errors = result.values[by_owner].tolist(), result.stderr[by_owner].tolist()
    print(json.dumps({"seconds": seconds, "values": values, "errors": errors}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
