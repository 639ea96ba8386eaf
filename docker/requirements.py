"""Prints what the image needs besides fairdraw itself, given the path of pyproject.toml."""

import sys
import tomllib
from pathlib import Path

EXTRAS = ("data", "examples", "lab", "postgres")

project = tomllib.loads(Path(sys.argv[1]).read_text("utf-8"))["project"]
extras = [line for extra in EXTRAS for line in project["optional-dependencies"][extra]]
print(*project["dependencies"], *extras, sep="\n")
