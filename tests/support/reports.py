"""Reports only gain fields."""

WORDING = ("notes", "statement")


def assert_only_gained(then, now):
    if isinstance(then, dict):
        for field in then.keys() - WORDING:
            assert_only_gained(then[field], now[field])
    elif isinstance(then, list):
        for pair in zip(then, now, strict=True):
            assert_only_gained(*pair)
    else:
        assert then == now
