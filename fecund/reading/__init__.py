"""Reading waits from a file or a DataFrame."""

from fecund.reading.study import LeftOutWarning, Study, read_study, read_waits

__all__ = ["LeftOutWarning", "Study", "read_study", "read_waits"]
