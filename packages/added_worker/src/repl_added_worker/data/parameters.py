"""Parameter files in the authors' layout, which is also that of saved estimates; and their order files."""

import csv
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Annotated

from repl_added_worker.data.authors_text import is_numeric, numbers_of, read_lines
from repl_added_worker.model.method import Method
from repl_added_worker.model.names import MODELS, PARAMETERS, SAMPLES, file_stem
from repl_added_worker.model.parameters import Infeasible, Parameters
from repl_added_worker.settings import Settings
from repl_core import AllSettings, DataFile, InputError, Output, TextFile, step
from repl_core.errors import listed, unknown_name, warn

# The file has two places that the authors' program no longer uses.
PLACES = (*PARAMETERS[:14], None, *PARAMETERS[14:18], None, *PARAMETERS[18:])
# After the parameters come the criterion, a date and time, a counter and two switches.
TRAILER = 11
# The settings that decide whether parameters are feasible.
_GRIDS = ("grid", "interest", "price_level", "lowest_wage", "highest_wage", "wage_points", "deepest_debt")


def parameter_file(model: str, parameters: Parameters, criterion: float = 0.0, folder: str = "") -> TextFile:
    """A file that reads back as exactly these parameters."""
    numbers = [repr(parameters[name]) if name else "0.0" for name in PLACES]
    text = " ".join([*numbers, repr(criterion), *["0"] * (TRAILER - 1)]) + "\n"
    about = f"Parameters of {model} in the authors' layout; the setting `estimates` reads them"
    return TextFile(f"{folder}para_{file_stem(model)}.out", about, text, keep=True)


def read_parameters(file: DataFile, has_wealth: bool) -> Parameters:
    cells = [cell for _, line in read_lines(file) for cell in line]
    if len(cells) < len(PLACES):
        raise InputError(
            f"{file}: has {len(cells)} numbers, and a parameter file needs {len(PLACES)}. It is cut short."
        )
    if sum(map(is_numeric, cells)) > len(PLACES) + TRAILER:
        raise InputError(
            f"{file}: has {len(cells)} entries, where {len(PLACES)} numbers belong and at most "
            f"{TRAILER} more. Remove the others, and any separators between thousands."
        )
    numbers = numbers_of(cells[: len(PLACES)], "parameters", str(file))
    values = {name: float(number) for name, number in zip(PLACES, numbers, strict=True) if name}
    return Parameters(**values, has_wealth=has_wealth)


def published_parameters(model: str = "1hc") -> Parameters:
    """The paper's estimates, in full precision and 1982-84 dollars. `in_prices` converts them.

    Parameters
    ----------
    model : `1hc`, `2hc`, `1uc`, `2uc`, or `1hca`, which has no wealth.

    Examples
    --------
    >>> round(published_parameters("1hc").theta_h, 4)
    0.0057
    """
    text = (resources.files("repl_added_worker") / "reference" / "parameters.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    if model not in (known := list(rows[0])[1:]):
        raise unknown_name("model", model, known)
    return Parameters(**{row["name"]: float(row[model]) for row in rows}, has_wealth=model in SAMPLES)


def _by_model(files: Mapping[str, DataFile], prefix: str) -> dict[str, DataFile]:
    stems = {model: f"{prefix}_{file_stem(model)}" for model in MODELS}
    return {model: files[stem] for model, stem in stems.items() if stem in files}


@step(role="internal", when=lambda settings: None if settings.estimates else "estimates is not set")
def saved_estimates(estimates: Path | None) -> Output[dict[str, Parameters]]:
    """Read the parameter file, or those in the folder or output folder, that `estimates` names."""
    assert estimates
    paths = [estimates]
    if estimates.is_dir():
        paths = [*sorted(estimates.iterdir()), *sorted(estimates.glob("data/*"))]
    files = _by_model({file.stem: file for file in map(DataFile, paths)}, "para")
    if not files:
        raise InputError(
            f"The setting estimates names {estimates}, which is no parameter file and holds none. "
            "A file's name tells its model: para_1hct.out, say."
        )
    found = {model: read_parameters(file, model in SAMPLES) for model, file in files.items()}
    return Output(found, notes=[f"The parameters of {listed(found)} are saved estimates."])


@step(role="internal")
def parameter_sets(
    parameter_files: dict[str, DataFile],
    saved_estimates: dict[str, Parameters] | None,
    settings: Annotated[Settings, AllSettings(only=("models", "param", *_GRIDS))],
) -> dict[str, Parameters]:
    """The parameters of each model that runs: its file's or the saved ones, with any overrides."""
    models, param, method = settings.models, settings.param, Method.of(settings)
    files, saved = _by_model(parameter_files, "para"), saved_estimates or {}
    if absent := [model for model in models if model not in files and model not in saved]:
        raise InputError(f"The model {absent[0]} needs the file para_{file_stem(absent[0])}.out.")
    sets = {}
    for model in (model for model in MODELS if model in (models or {*files, *saved})):
        parameters = saved.get(model) or read_parameters(files[model], model in SAMPLES).in_prices(
            method.price_level
        )
        sets[model] = parameters = parameters.changed(**param)
        try:
            for kind in parameters.shares or [1]:
                parameters.couple(kind, method).offer_chances  # noqa: B018
        except Infeasible as reason:
            source = f"the saved estimates of {model}" if model in saved else str(files[model])
            changes = f", with {listed(f'param.{name}' for name in param)}," if param else ""
            raise InputError(f"The parameters of {source}{changes} are infeasible: {reason}") from None
    if method.price_level != 1 and set(sets) - set(saved):
        warn(
            f"The parameter files are in 1982-84 dollars, and were converted to prices "
            f"{method.price_level:g} times as high."
        )
    return sets


def read_free(file: DataFile) -> tuple[str, ...]:
    """The parameters whose rank is at most the file's first number. What follows the ranks is notes."""
    cells = [cell for _, line in read_lines(file) for cell in line][: 1 + len(PLACES)]
    if len(cells) <= len(PLACES):
        raise InputError(f"{file}: has {len(cells)} numbers, and needs {1 + len(PLACES)}. It is cut short.")
    count, *ranks = numbers_of(cells, "ranks", str(file))
    return tuple(name for name, rank in zip(PLACES, ranks, strict=True) if name and rank <= count)


@step(role="internal", when=lambda settings: None if "file" in settings.free else "free is not file")
def free_on_file(order_files: dict[str, DataFile]) -> dict[str, tuple[str, ...]]:
    """Read which parameters the order files leave free."""
    return {model: read_free(file) for model, file in _by_model(order_files, "orpar").items()}
