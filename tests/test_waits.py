import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from fecund import Waits


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time": [1, 0]}, r"time\[1\] is 0.*first cycle is 1"),
        ({"time": [-2]}, "must be positive"),
        ({"time": [1, np.nan]}, "missing"),
        ({"time": pd.array([1, None], dtype="Int64")}, "missing"),
        ({"time": ["soon"]}, "only numbers"),
        ({"time": []}, "empty"),
        ({"time": [10**9]}, "limit is 100,000"),
        ({"time": [3], "entry": [3]}, "before the exit"),
        ({"time": [13], "cutoff": 12}, "after the cutoff"),
        ({"time": [12], "conceived": [0], "cutoff": 12}, "censored at or after"),
        ({"time": [1, 2], "conceived": [1, 2]}, "1 for yes"),
        ({"time": [1, 2], "conceived": [1]}, "length 1"),
        ({"time": [1], "count": [0.5]}, "whole number"),
        ({"time": [1], "count": [0]}, "at least one woman"),
    ],
)
def test_bad_rows_are_refused_with_their_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Waits(**arguments)


def test_a_class_cannot_end_before_it_starts():
    with pytest.raises(ValueError, match="before it starts"):
        Waits.grouped([5], [4], [1])


def test_rows_and_a_table_reduce_to_the_same_classes():
    rows = Waits([2, 1, 12, 2, 12], conceived=[1, 1, 0, 1, 0])
    table = Waits.grouped([13, 1, 2], [np.inf, 1, 2], [2, 1, 2])
    pd.testing.assert_frame_equal(rows.to_frame(), table.to_frame())


def test_many_rows_become_few_classes():
    time = np.random.default_rng(0).integers(3, 13, 100_000)
    classes = Waits(time, entry=time % 3).to_frame()
    assert classes["count"].tolist() == np.bincount(time)[3:].tolist()
    assert (classes["entry"] == classes["last"] % 3).all()


def test_importing_the_package_loads_nothing_that_only_presents():
    code = (
        "import sys, fecund; print({'matplotlib', 'sympy', 'IPython'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set()"
