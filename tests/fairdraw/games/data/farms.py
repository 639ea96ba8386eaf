"""Made-up files of three farms and a test set, which a test spoils in one way or another."""

import csv
import random
from pathlib import Path

from fairdraw import load_game

OWNERS = ("east", "mill", "west")
FILES = ("test", *OWNERS)
EVERY = list(range(8))


def fields(name):
    """One file's rows. `tonnes` is a quantity to predict, and `sold` a class."""
    draw, rows = random.Random(name), []
    for _ in range(60 if name == "test" else 40):
        rain, acres = int(400 + 500 * draw.random()), round(8 + 30 * draw.random(), 1)
        soil = ["clay", "loam", "sand"][int(3 * draw.random())]
        tonnes = int(rain + 20 * acres + 150 * (soil == "loam") + 250 * draw.random())
        sold = "yes" if tonnes + 300 * draw.random() > 1450 else "no"
        rows.append({"rain": rain, "acres": acres, "soil": soil, "tonnes": tonnes, "sold": sold})
    return rows


def path_of(name):
    return Path("test.csv" if name == "test" else f"farms/{name}.csv")


def save(name, rows, delimiter=","):
    path_of(name).parent.mkdir(exist_ok=True)
    with path_of(name).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def save_all():
    for name in FILES:
        save(name, fields(name))


def change(names, column, cell, every=1):
    """Set a column to `cell(row, index)`, in each of these files. The index runs through them."""
    for number, name in enumerate([names] if isinstance(names, str) else names):
        with path_of(name).open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        for index, row in list(enumerate(rows))[::every]:
            row[column] = cell(row, 60 * number + index) if callable(cell) else cell
        save(name, rows)


def rewrite(name, lines):
    """Replace a file's lines with what the function makes of them."""
    path = path_of(name)
    path.write_text("\n".join(lines(path.read_text("utf-8").splitlines())) + "\n", "utf-8")


def load(**settings):
    return load_game(
        "farms", **{"test": "test.csv", "target": "tonnes", "model": "ridge"} | settings
    )
