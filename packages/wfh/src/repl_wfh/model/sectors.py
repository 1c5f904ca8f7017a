"""Industries and the two sectors: S is what people consume in company, C the rest of the private economy.

A sector map is a Series of "C" and "S", by NAICS prefix (text) or by 2017 Census code (a number).
"""

import pandas as pd

from repl_wfh.model.cells import look_up

# 2012 Census industry codes that were renumbered in 2017.
_RENUMBERED = {
    1691: (1680, 1690),
    3291: (3190, 3290),
    4971: (4970,),
    5381: (5380,),
    5391: (5390,),
    5593: (5590, 5591, 5592),
    6991: (6990,),
    7071: (7070,),
    7181: (7170, 7180),
    8191: (8190,),
    8563: (8560,),
    8891: (8880, 8890),
}


def naics_sector(codes: pd.Series, sector_map: pd.Series) -> pd.Series:
    """The sector of each code's shortest listed prefix."""
    sector = pd.Series(None, codes.index, dtype="str")
    for digits in (1, 2, 3):
        sector = sector.fillna(look_up(codes.str[:digits], sector_map))
    return sector


def two_digit_sector(codes: pd.Series, sector_map: pd.Series) -> pd.Series:
    """The sector of a two-digit industry. One that the map splits, such as transport, counts as C."""
    heads = codes.str[:2]
    sector = naics_sector(heads, sector_map)
    return sector.mask(sector.isna() & heads.isin(sector_map.index.str[:2]), "C")


def census2012_sector(codes: pd.Series, sector_map: pd.Series) -> pd.Series:
    """The sector of the 2017 code that succeeded each 2012 code."""
    return look_up(codes.replace({old: new for new, olds in _RENUMBERED.items() for old in olds}), sector_map)
