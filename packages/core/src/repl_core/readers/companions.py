"""Pair a fixed-width file with the dictionary or codebook that describes it."""

import re
from pathlib import PurePosixPath

from repl_core.errors import InputError
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.dictionary import read_dictionary
from repl_core.readers.formats.fixed_width import Dictionary
from repl_core.readers.formats.ipums import read_codebook
from repl_core.readers.formats.kinds import codebook_beside


def companions(file: DataFile) -> list[DataFile]:
    """Name the other files that reading this one opens: a `.dat`'s codebook, or a dictionary's data."""
    try:
        if file.suffix not in (".dct", ".xml"):
            return [found] if (found := codebook_beside(file)) else []
        data = data_beside(file, description_in(file))
    except InputError:  # reading the file will say what is wrong
        return []
    return [] if data == file else [data]


def description_in(file: DataFile) -> Dictionary:
    return read_codebook(file) if file.suffix == ".xml" else read_dictionary(file)


def data_beside(file: DataFile, dictionary: Dictionary) -> DataFile:
    """Find the data that a dictionary or codebook names, or that share its name."""
    if dictionary.is_inline:
        return file
    own = [f"{file.stem}.dat", f"{file.stem}.raw"]
    named = re.split(r"[\\/]", dictionary.using)[-1] if dictionary.using else own[0]
    if file.suffix == ".xml" or not dictionary.using:  # the two may have been renamed together
        names = [*own, named]
    else:
        names = [named] if PurePosixPath(named).suffix else [named, f"{named}.raw", f"{named}.dat"]
    neighbours = file.neighbours()
    for name in names:
        if found := next((other for other in neighbours if other.name.lower() == name.lower()), None):
            return found
    raise InputError(f"{file}: its data file {named} is not beside it. Name that file with `data`.")
