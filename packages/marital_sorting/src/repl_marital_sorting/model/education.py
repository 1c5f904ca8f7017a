"""The qualifications that the future cohorts will have, most of whom were surveyed as children."""

import numpy as np

FUTURE_COHORT = 100  # born in the school year 2000/01


def project_high_share(
    high: np.ndarray, cohort: np.ndarray, group: np.ndarray, n_regions: int
) -> tuple[float, np.ndarray] | None:
    """Regress being highly qualified on cohort, region, sex and ethnicity, and extend the trend.

    `group` has each person's region, sex and ethnicity as positions. Returns the trend a year and the
    prediction for each group: NaN where the sample cannot give one. None if it cannot give the trend.
    """

    def dummies(groups: np.ndarray) -> np.ndarray:
        region, sex, ethnicity = groups.T
        return np.column_stack([np.eye(n_regions)[region], sex == 0, ethnicity == 1, ethnicity == 2])

    design = np.column_stack([cohort - FUTURE_COHORT, dummies(group)])
    moments = design.T @ design
    inverse = np.linalg.pinv(moments, rtol=1e-12, hermitian=True)
    coefficients = inverse @ (design.T @ high)
    groups = np.argwhere(np.ones((n_regions, 2, 3)))
    wanted = np.vstack([np.eye(1, len(moments)), np.column_stack([np.zeros(len(groups)), dummies(groups)])])
    estimable = np.abs(wanted @ inverse @ moments - wanted).max(axis=1) < 1e-5
    trend, *shares = np.where(estimable, wanted @ coefficients, np.nan)
    return None if np.isnan(trend) else (float(trend), np.reshape(shares, (n_regions, 2, 3)))
