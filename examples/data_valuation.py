"""What is each owner's data worth to a model that reads handwritten digits?

Twenty owners hold 60 images each from scikit-learn's digits. A coalition is worth the accuracy, on
the other 597 images, of a classifier trained on its members' images. Two owners have wrong labels.
"""

import numpy as np
from sklearn.datasets import load_digits
from sklearn.neighbors import KNeighborsClassifier

OWNERS = [f"owner{number:02}" for number in range(1, 21)]
MISLABELLED = ["owner07", "owner14"]
ROWS_EACH = 60
CHANCE = 0.1

images, labels = load_digits(return_X_y=True)
# Stepping by a number coprime to the 1,797 rows shuffles them, and rests on no random generator.
shuffled = np.arange(len(labels)) * 1009 % len(labels)
images, labels = images[shuffled], labels[shuffled].astype(np.int64)
rows = {owner: np.arange(ROWS_EACH) + place * ROWS_EACH for place, owner in enumerate(OWNERS)}
held_out = slice(len(OWNERS) * ROWS_EACH, None)
for owner in MISLABELLED:
    labels[rows[owner]] = (labels[rows[owner]] + 1) % 10

# Squared distances are whole numbers, and adding the row's own fraction breaks every tie. So the
# nearest neighbour, and with it the accuracy, is the same on every machine.
distances = np.array([((images - image) ** 2).sum(axis=1) for image in images])
distances += np.arange(len(labels)) / len(labels)


def accuracy(coalition):
    if not coalition:
        return CHANCE
    training = np.concatenate([rows[owner] for owner in coalition])
    model = KNeighborsClassifier(n_neighbors=1, metric="precomputed")
    model.fit(distances[np.ix_(training, training)], labels[training])
    return model.score(distances[held_out, training], labels[held_out])


accuracy.data = [images, labels]
