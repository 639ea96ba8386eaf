"""Errors as the command line words them."""

import re
from contextlib import contextmanager

import pytest

from fairdraw import BadInput
from fairdraw.cli.shell import as_flag


@contextmanager
def refused(match, kind=BadInput):
    """`match` is searched for in the message with its flags. Python must be shown none."""
    with pytest.raises(kind) as caught:
        yield caught
    worded = caught.value.worded(as_flag)
    assert re.search(match, worded), worded
    assert not re.search(r"(?<!\S)--[a-z]", str(caught.value))
