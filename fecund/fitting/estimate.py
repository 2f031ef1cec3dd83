"""Fit a model to waits, and say what is unusual about the result."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from fecund.diagnostics import (
    ConvergenceWarning,
    FecundWarning,
    IdentifiabilityWarning,
    SmallSampleWarning,
)
from fecund.fitting.likelihood import Likelihood
from fecund.fitting.maximum import maximise
from fecund.fitting.moments import by_moments
from fecund.fitting.result import (
    BOUNDARY,
    FIXED,
    OPEN,
    FitResult,
    alike,
    limit_name,
    quantities,
)
from fecund.fitting.space import MEAN, SHAPES, Space
from fecund.fitting.uncertainty import Uncertainty, ends_reached, from_curvature
from fecund.models import BetaGeometric, DiscreteModel, Model, model_class
from fecund.waits import Waits, check_waits


def fit(
    waits: Waits,
    model: type[Model] | str = BetaGeometric,
    *,
    method: str = "mle",
    fixed: Mapping[str, Any] | None = None,
) -> FitResult:
    """Fit a model to waits.

    Parameters
    ----------
    waits
        The data. A continuous model gives the whole wait t the mass of (t − 1, t].
    model
        A model class, or its name, such as ``"beta-geometric"``.
    method
        ``"mle"`` for maximum likelihood, or ``"moments"``, which needs complete
        waits and takes each class at the midpoint of its first and last cycle.
    fixed
        Values to hold, by name: parameters, settings, and for a model with shapes
        ``alpha`` and ``beta`` also ``mean_fecundability`` or ``dispersion``.

    Warns
    -----
    IdentifiabilityWarning, ConvergenceWarning, SmallSampleWarning
        When an estimate should not be taken at face value.

    Examples
    --------
    >>> from fecund.data import weinberg_gladen
    >>> result = fit(weinberg_gladen()["smokers"], "beta-geometric")
    >>> [round(end, 3) for end in result.interval("mean_fecundability")]
    [0.21, 0.355]
    """
    result, doubts = fit_quietly(waits, model, method=method, fixed=fixed)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return result


def check_fittable(waits: Waits, family: type[Model] | None = None) -> None:
    check_waits(waits)
    if family and issubclass(family, DiscreteModel) and not waits._whole:
        times = [*waits._lower, *waits._entry, *waits._cutoff]
        odd = next(t for t in times if t < math.inf and t % 1)
        raise ValueError(
            f"The time {odd:g} is fractional, and the {family.name} model counts whole "
            "cycles. Round conceptions up and censored waits down, or fit a "
            "continuous model such as 'lomax'."
        )
    if waits.conceptions == 0:
        raise ValueError(
            "Nobody conceived, so the likelihood has no maximum above zero "
            "fecundability. Check the conceived flags, or use Posterior for a bound."
        )


def fit_quietly(
    waits: Waits,
    model: type[Model] | str,
    *,
    method: str = "mle",
    fixed: Mapping[str, Any] | None = None,
) -> tuple[FitResult, list[FecundWarning]]:
    """``fit``, with its warnings returned instead of issued."""
    family = model_class(model)
    check_fittable(waits, family)
    space = Space(family, waits, fixed or {})
    likelihood = Likelihood(waits)
    if method == "mle":
        minimum = maximise(likelihood, space)
        if minimum.value == math.inf:
            raise ValueError(
                f"The {family.name} model gives some of these waits no chance at all. "
                f"The shortest is {waits._upper[waits._count > 0].min():g}: check it "
                "against the least that the model allows, and check any fixed values."
            )
        fitted, loglik = space.model(minimum.z), -likelihood.n * minimum.value
        uncertainty = from_curvature(space, minimum, likelihood.n)
        ends = ends_reached(space, minimum.z)
    elif method == "moments":
        minimum, ends = None, {}
        fitted, uncertainty = by_moments(space)
        loglik = likelihood(fitted)
        for name, value in fitted.params.items():
            domain = space.domains[name]
            if name in space.axes and value in (domain.low, domain.high):
                ends[name] = True
    else:
        raise ValueError(f"The method is {method!r}: use 'mle' or 'moments'.")

    status = _status(space, fitted, ends, uncertainty)
    converged = minimum is None or minimum.converged
    doubts = _doubts(space, status, converged)
    if not space.fixed and OPEN not in status.values() and (twin := fitted._twin):
        other = ", ".join(f"{k} = {v:.4g}" for k, v in twin.params.items())
        advice = f"A second solution gives the same law: {other}. Hold one fixed."
        doubts.append(IdentifiabilityWarning(advice))
    notes = (*_boundary_notes(fitted, status), *map(str, doubts))
    result = FitResult(
        model=fitted,
        waits=waits,
        method=method,
        loglik=loglik + 0.0,
        at_boundary=bool(ends) or BOUNDARY in status.values(),
        converged=converged,
        notes=notes,
        _space=space,
        _minimum=minimum,
        _uncertainty=uncertainty,
        _status=status,
    )
    return result, doubts


def _status(
    space: Space, model: Model, ends: dict[str, bool], uncertainty: Uncertainty
) -> dict[str, str]:
    names = quantities(model)
    status = {name: OPEN for name in names if uncertainty.leaves_open(name)}
    status |= {name: BOUNDARY if closed else OPEN for name, closed in ends.items()}
    if ends and ends.keys() == space.axes.keys():
        status.setdefault(MEAN, BOUNDARY)
    law = [name for name in (MEAN, "dispersion", *SHAPES) if name in names]
    if alike(model):
        held = space.fixed.get("dispersion") == 0
        status |= dict.fromkeys(law[1:], FIXED if held else BOUNDARY)
    if "dispersion" in names and not {MEAN, "dispersion"} & space.axes.keys():
        status |= dict.fromkeys(law, FIXED)
    status |= {name: FIXED for name in names if name in space.fixed or not space.axes}
    if model._fecundability in status:
        status[MEAN] = status[model._fecundability]
    return status


def _boundary_notes(model: Model, status: dict[str, str]) -> list[str]:
    notes = []
    if alike(model) and status.get("dispersion") == BOUNDARY:
        notes += [
            f"The best fit is {limit_name(model)}, in which all women are alike: the "
            "dispersion is 0, and alpha and beta are infinite."
        ]
    for name, state in status.items():
        said = alike(model) and name in ("dispersion", *SHAPES)
        if (
            state == BOUNDARY
            and not said
            and not (name == MEAN and model._fecundability)
        ):
            notes += [
                f"The estimate {name} = {getattr(model, name):.6g} is at the end of "
                "its range: quote its interval, not a standard error."
            ]
    return notes


def _doubts(
    space: Space, status: dict[str, str], converged: bool
) -> list[FecundWarning]:
    doubts: list[FecundWarning] = []
    if unknown := [name for name, state in status.items() if state == OPEN]:
        doubts += [
            IdentifiabilityWarning(
                f"The data do not determine {', '.join(unknown)}: very different "
                "values fit as well. Hold a parameter fixed, or fit a simpler model."
            )
        ]
    if not converged:
        doubts += [
            ConvergenceWarning(
                "The search did not converge, so this may not be the maximum. Hold a "
                "parameter fixed, or fit a simpler model."
            )
        ]
    if (conceptions := space.waits.conceptions) <= len(space.axes):
        doubts += [
            SmallSampleWarning(
                f"There are too few conceptions ({conceptions}) for standard errors "
                "and intervals to be reliable. Use Posterior, which allows a prior."
            )
        ]
    return doubts
