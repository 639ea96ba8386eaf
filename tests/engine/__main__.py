"""Builds ahead what the tests would build: the stand-ins, and the image's layer of dependencies."""

import tempfile
from pathlib import Path

from tests.engine.project import Project

with tempfile.TemporaryDirectory() as folder:
    Project(Path(folder), "fairdraw-stand-in").build()
