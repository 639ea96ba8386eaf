"""The terms, as commands that work on one machine take them."""

from typing import Annotated

from fairdraw.cli.options.groups import Without
from fairdraw.options.terms import Options

LocalTerms = Annotated[Options, Without("private")]
"""A run on this machine has no readers to keep out."""
