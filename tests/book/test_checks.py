import numpy as np
import pytest
import sympy as sp

from fecund.book import agrees, corrected, holds, record, refuted, stated, unresolved

x = sp.symbols("x", positive=True)


@pytest.mark.parametrize(
    "surprise",
    [
        lambda: agrees("0.56", 0.5651),
        lambda: agrees("1 2", [1, 3]),
        lambda: agrees(x + 1, x),
        lambda: unresolved("0.56", 0.5649),
        lambda: corrected("0.56", 0.561, 0.562),
        lambda: corrected("0.50", 0.6, 0.7),
        lambda: holds("claim", False, "finding"),
        lambda: refuted("claim", True, "finding"),
        lambda: refuted("claim", False, "finding", instead=False),
    ],
)
def test_a_check_raises_on_a_surprise(surprise):
    with pytest.raises(AssertionError):
        surprise()


@pytest.mark.parametrize("check", [np.nan, [1, 2], []])
def test_what_cannot_be_compared_proves_nothing(check):
    with pytest.raises(ValueError):
        unresolved("1", check)


def test_an_entry_takes_its_worst_verdict(capsys):
    good, bad = agrees((x + 1) ** 2, x**2 + 2 * x + 1), corrected("1", 2.0, 2.1)
    record("a-b", "Title", stated("given"), good, method="m")
    record("a-c", "Title", good, bad, method="m", matters="Yes.")
    shown = capsys.readouterr().out
    assert "a-b: reproduced" in shown
    assert "a-c: corrected" in shown
