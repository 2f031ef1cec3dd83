"""Every model of a wait, and their names."""

from fecund.models.base import ContinuousModel, DiscreteModel, Model
from fecund.models.beta_geometric import BetaGeometric
from fecund.models.homogeneous import Exponential, Geometric
from fecund.models.lomax import Lomax
from fecund.models.truncated_exponential_gamma import TruncatedExponentialGamma
