"""Rank models on one set of waits."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from fecund.fitting.estimate import check_fittable, fit_quietly
from fecund.fitting.result import FitResult
from fecund.models import MODELS, ContinuousModel, Model, model_class
from fecund.waits import Waits

_TYPES = {
    "model": "str",
    "parameters": "Int64",
    "loglik": "float",
    "aic": "float",
    "delta_aic": "float",
    "mean_fecundability": "float",
    "chi2": "float",
    "df": "Int64",
    "pvalue": "float",
    "note": "str",
}


def compare(
    waits: Waits, models: Iterable[type[Model] | str] | None = None
) -> pd.DataFrame:
    """Fit several models by maximum likelihood, and rank them by AIC, best first.

    By default every model of a wait to conception is tried: not the birth-interval
    models, and for fractional times only the continuous ones. A model that cannot
    be fitted or tested keeps its row, with blanks and the reason under ``note``.
    For a continuous model ``mean_fecundability`` is a rate, which exceeds the chance.

    Examples
    --------
    >>> from fecund.data import srinivasan
    >>> compare(srinivasan(), ["beta-geometric", "geometric"])["model"].tolist()
    ['geometric', 'beta-geometric']
    """
    check_fittable(waits)
    if models is None:
        models = [
            family
            for family in MODELS.values()
            if not family.name.endswith("-interval")
            and (waits._whole or issubclass(family, ContinuousModel))
        ]
    if isinstance(models, str | type):
        models = [models]
    rows = [_row(waits, family) for family in [model_class(m) for m in models]]
    if not rows:
        raise ValueError("The list of models is empty: name at least one.")
    table = pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)
    # Rounded, so that models with one likelihood keep their order on any machine.
    table["delta_aic"] = (table["aic"] - table["aic"].min()).round(5)
    return table.sort_values("delta_aic", kind="stable", ignore_index=True)


def _row(waits: Waits, family: type[Model]) -> dict[str, Any]:
    try:
        result, _ = fit_quietly(waits, family)
    except (ValueError, ArithmeticError) as error:
        return {"model": family.name, "note": f"failed: {error}"}
    notes, test = _remarks(result), (math.nan, None, math.nan)
    try:
        found = result.goodness_of_fit()
        test = found.statistic, found.df, found.pvalue  # type: ignore[assignment]
    except ValueError:
        notes.append("no test of fit is possible")
    return {
        "model": family.name,
        "parameters": len(result._space.axes),
        "loglik": result.loglik,
        "aic": result.aic,
        "mean_fecundability": result.mean_fecundability,
        **dict(zip(("chi2", "df", "pvalue"), test, strict=True)),
        "note": "; ".join(notes),
    }


def _remarks(result: FitResult) -> list[str]:
    remarks = [] if result.converged else ["did not converge"]
    if result.model._twin:
        remarks.append("two solutions")
    for state in sorted(set(result._status.values()) - {"fixed"}):
        names = [name for name, its in result._status.items() if its == state]
        if "dispersion" in names:
            names = [name for name in names if name not in ("alpha", "beta")]
        remarks.append(f"{state}: {', '.join(names)}")
    return remarks
