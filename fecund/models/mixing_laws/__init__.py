"""Geometric waits mixed over the laws on [0, 1] of Nyaga's chapter 3."""

from fecund.models.mixing_laws.closed_forms import (
    ArcsineGeometric,
    TriangularGeometric,
    VanDorpKotzGeometric,
    YuleSimon,
)
from fecund.models.mixing_laws.generalized_beta import (
    GeneralizedBetaGeometric,
    KumaraswamyGeometric,
)
from fecund.models.mixing_laws.truncated_exponential import (
    TruncatedExponentialGeometric,
)

__all__ = [
    "ArcsineGeometric",
    "GeneralizedBetaGeometric",
    "KumaraswamyGeometric",
    "TriangularGeometric",
    "TruncatedExponentialGeometric",
    "VanDorpKotzGeometric",
    "YuleSimon",
]
