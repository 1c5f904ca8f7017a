"""Statistics of the HRS and SCF samples, and the fit to the life tables."""
