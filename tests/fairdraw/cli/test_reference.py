from tests.support import reference


def test_the_reference_is_what_the_help_says():
    written = reference.PAGE.read_text("utf-8")
    assert written == reference.page(), "run: python -m tests.support.reference"
