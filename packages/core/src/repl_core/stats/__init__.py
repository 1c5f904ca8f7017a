"""Statistics that several papers share, with Stata's conventions."""

from repl_core.stats.regression import Regression, Unidentified, regress
from repl_core.stats.weighted import weighted_mean, weighted_quantile

__all__ = ["Regression", "Unidentified", "regress", "weighted_mean", "weighted_quantile"]
