"""The Gompertz hazard that a period life table implies."""

import numpy as np

AGES = np.arange(65, 95)


def hazards(death_probabilities: np.ndarray) -> np.ndarray:
    return -np.log1p(-death_probabilities)


def gompertz(death_probabilities: np.ndarray) -> tuple[float, float]:
    """The level at 65 and the slope in ln(hazard) = ln(level) + slope·(age + ½ − 65), by least squares."""
    slope, log_level = np.polyfit(AGES + 0.5 - AGES[0], np.log(hazards(death_probabilities)), 1)
    return float(np.exp(log_level)), float(slope)
