"""A user's own tables give the same values however they were saved."""

import numpy as np
import pandas as pd
import pytest

from repl_core import DataFile, InputError, write_stata
from repl_marital_sorting.data.matches import own_market
from repl_marital_sorting.data.parameters import parameters
from repl_marital_sorting.data.survey.codes import qualification_keys

MATCHES = pd.DataFrame(
    [("Süd", "Émile", "NA", 1200.5), ("Süd", "Émile", "single", 300.25), ("Süd", "single", "NA", 25.0)],
    columns=["Region", "Man", "Woman", "Count"],
)
PARAMETERS = pd.DataFrame({"Key": ["surplus.Émile.NA", "phi.men_single"], "Value": [-1.25, 0.5]})


def save(table, path, form):
    match form:
        case "utf-16":
            table.to_csv(path := path.with_suffix(".txt"), sep="\t", encoding="utf-16", index=False)
        case "continental":
            table.to_csv(
                path := path.with_suffix(".csv"), sep=";", decimal=",", encoding="cp1252", index=False
            )
        case "title":
            (path := path.with_suffix(".csv")).write_text(
                "Marriages\n\n" + table.to_csv(index=False), "utf-8"
            )
        case "workbook":
            table.to_excel(path := path.with_suffix(".xlsx"), index=False, engine="xlsxwriter")
        case "encoded":
            text = table.select_dtypes(exclude="number").columns
            table.astype(dict.fromkeys(text, "category")).to_stata(
                path := path.with_suffix(".dta"), version=118, write_index=False
            )
    return DataFile(path)


@pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
@pytest.mark.parametrize("form", ["utf-16", "continental", "title", "workbook", "encoded"])
def test_matches_and_parameters(tmp_path, form):
    market = own_market(save(MATCHES, tmp_path / "matches", form))
    assert (market.regions, market.men, market.women) == (("Süd",), ("Émile",), ("NA",))
    assert market.population.heads.tolist() == [[1500.75, 1225.5]]
    given = parameters(save(PARAMETERS, tmp_path / "parameters", form), market)
    assert given.flat.tolist() == [-1.25, -np.inf, -np.inf, 0, 0, 0, 0.5]


def test_a_key_file_replaces_the_packages_copy(tmp_path):
    files = {"qualkey05plus": DataFile(path := tmp_path / "qualkey05plus.dta")}
    write_stata(pd.DataFrame({"hiqual5": [1, 2], "hiq15cat": [15, 1]}), path)
    assert qualification_keys(files) == qualification_keys({}) | {"hiqual5": {1: 15, 2: 1}}
    write_stata(pd.DataFrame({"hiqual5": [1, 1], "hiq15cat": [15, 1]}), path)
    with pytest.raises(InputError, match="code 1 of hiqual5 has two categories"):
        qualification_keys(files)
