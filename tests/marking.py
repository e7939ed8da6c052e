"""Keeps a few cases of a parametrised test quick, and leaves the others to `make test-long`."""

import pytest


def slow_but(cases, *quick):
    """Mark as slow each case that neither is nor holds one of `quick`."""
    rows = [case if isinstance(case, tuple) else (case,) for case in cases]
    assert all(any(each in row for row in rows) for each in quick), "a quick case is not among the cases"
    return [
        pytest.param(*row, marks=() if any(each in row for each in quick) else pytest.mark.slow)
        for row in rows
    ]
