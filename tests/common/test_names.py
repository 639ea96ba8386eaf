"""Which names are valid does not depend on the interpreter."""

import os
import shutil
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

from fairdraw_common import names
from fairdraw_common.errors import BadInput

OUTLINED_A = "\U0001ccd6"
"""New in Unicode 16, where NFKC makes it an A."""
NEW_FORMAT_CHARACTER = "\U00013439"

JUDGE_EVERY_CHARACTER = """
import hashlib
from fairdraw_common.names import composed, is_printable, lookalike_key
digest = hashlib.sha256()
for c in map(chr, [*range(0x20000), *range(0x2F800, 0x32400), *range(0xE0000, 0xE0200)]):
    text = f"A{c}\\u0323\\u0301{c}{c}"
    verdict = f"{lookalike_key(text)}|{composed(text)}|{is_printable(c)}"
    digest.update(verdict.encode(errors="surrogatepass"))
print(digest.hexdigest())
"""
AS_RELEASED = "b18c209ad8fcf0b3861024dcda9c9d415579370d2c47fed70c251e8410177d2b"
"""The same digest from the first release's rules, on Python 3.11."""


@pytest.mark.parametrize("python", [sys.executable, "python3.14"], ids=["this", "3.14"])
def test_every_character_is_judged_as_the_first_release_did_on_python_3_11(python):
    if not shutil.which(python):
        pytest.skip(f"{python} is not installed")
    environment = os.environ | {"PYTHONPATH": str(Path(names.__file__).parents[1])}
    digest = subprocess.check_output([python, "-c", JUDGE_EVERY_CHARACTER], env=environment)
    assert digest.decode().strip() == AS_RELEASED


def test_what_a_later_unicode_adds_changes_nothing(monkeypatch):
    normalize, category = unicodedata.normalize, unicodedata.category
    monkeypatch.setattr(
        unicodedata, "normalize", lambda form, text: normalize(form, text.replace(OUTLINED_A, "A"))
    )
    monkeypatch.setattr(
        unicodedata, "category", lambda c: "Cf" if c == NEW_FORMAT_CHARACTER else category(c)
    )
    names.check_names(["A", OUTLINED_A, NEW_FORMAT_CHARACTER])


@pytest.mark.parametrize(
    "pair", [("A b", "aB"), ("Straße", "STRASSE"), ("Ａ", "a\u200b"), ("é", "E\u0301\u00a0")]
)
def test_lookalikes_are_refused(pair):
    with pytest.raises(BadInput, match="differ only in case or spacing"):
        names.check_names(pair)
