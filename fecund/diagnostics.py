"""The warnings that mark a doubtful result."""


class FecundWarning(UserWarning):
    """The base of every warning that this package issues."""


class ConvergenceWarning(FecundWarning):
    """The search for the maximum of the likelihood did not settle."""


class IdentifiabilityWarning(FecundWarning):
    """The data do not determine one or more of the parameters."""


class SmallSampleWarning(FecundWarning):
    """There are too few conceptions for the usual approximations."""
