"""Life tables, tests, comparisons of groups, prognosis and the bootstrap."""

from fecund.inference.groups import compare_groups
from fecund.inference.heterogeneity import heterogeneity_test
from fecund.inference.outlook import prognosis
from fecund.inference.product_limit import life_table
from fecund.inference.resampling import BootstrapResult, bootstrap

__all__ = [
    "BootstrapResult",
    "bootstrap",
    "compare_groups",
    "heterogeneity_test",
    "life_table",
    "prognosis",
]
