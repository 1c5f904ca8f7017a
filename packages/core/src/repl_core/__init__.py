"""The launcher, readers, solver adapters and report writers behind repl's replication packages.

These names are the public interface; docs/python.md and docs/plugins.md describe them. Each is imported
on first use, so that `repl --help` loads nothing heavy.
"""

import importlib
import sys
from typing import TYPE_CHECKING

from repl_core.moved import MovedModules

if TYPE_CHECKING:
    from repl_core.api import Run as Run
    from repl_core.api import run as run
    from repl_core.declare.paper import Download as Download
    from repl_core.declare.paper import Group as Group
    from repl_core.declare.paper import Input as Input
    from repl_core.declare.paper import Paper as Paper
    from repl_core.declare.paper import Reference as Reference
    from repl_core.declare.paper import any_table as any_table
    from repl_core.declare.settings import check_settings as check_settings
    from repl_core.declare.settings import setting as setting
    from repl_core.declare.steps import AllSettings as AllSettings
    from repl_core.declare.steps import OneOf as OneOf
    from repl_core.declare.steps import Step as Step
    from repl_core.declare.steps import step as step
    from repl_core.declare.verdict import Claim as Claim
    from repl_core.declare.verdict import Fault as Fault
    from repl_core.declare.verdict import Printed as Printed
    from repl_core.declare.verdict import audit_variants as audit_variants
    from repl_core.declare.verdict import corrections as corrections
    from repl_core.errors import DataWarning as DataWarning
    from repl_core.errors import InputError as InputError
    from repl_core.errors import MissingInput as MissingInput
    from repl_core.errors import ReplError as ReplError
    from repl_core.errors import Skip as Skip
    from repl_core.exports import export_lazily as export_lazily
    from repl_core.hookspecs import hookimpl as hookimpl
    from repl_core.pipeline.output import Output as Output
    from repl_core.readers.cells.schema import Column as Column
    from repl_core.readers.datafile import DataFile as DataFile
    from repl_core.readers.matrix import read_matrix as read_matrix
    from repl_core.readers.table import check_frame as check_frame
    from repl_core.readers.table import has_columns as has_columns
    from repl_core.readers.table import parse_cells as parse_cells
    from repl_core.readers.table import read_chunks as read_chunks
    from repl_core.readers.table import read_header as read_header
    from repl_core.readers.table import read_labels as read_labels
    from repl_core.readers.table import read_table as read_table
    from repl_core.readers.text import read_text as read_text
    from repl_core.reports.datasets import Dataset as Dataset
    from repl_core.reports.datasets import StreamedDataset as StreamedDataset
    from repl_core.reports.datasets import TextFile as TextFile
    from repl_core.reports.datasets import write_stata as write_stata
    from repl_core.reports.figure import COLOURS as COLOURS
    from repl_core.reports.figure import Figure as Figure
    from repl_core.reports.table import Table as Table
    from repl_core.solvers.context import Context as Context
    from repl_core.solvers.executors import Workers as Workers

_EXPORTS = {
    "api": "Run run",
    "errors": "DataWarning InputError MissingInput ReplError Skip",
    "exports": "export_lazily",
    "hookspecs": "hookimpl",
    "solvers.context": "Context",
    "pipeline.output": "Output",
    "declare.paper": "Download Group Input Paper Reference any_table",
    "declare.verdict": "Claim Fault Printed audit_variants corrections",
    "declare.steps": "AllSettings OneOf Step step",
    "declare.settings": "check_settings setting",
    "readers.datafile": "DataFile",
    "readers.matrix": "read_matrix",
    "readers.cells.schema": "Column",
    "readers.table": "check_frame has_columns parse_cells read_chunks read_header read_labels read_table",
    "readers.text": "read_text",
    "reports.datasets": "Dataset StreamedDataset TextFile write_stata",
    "reports.figure": "COLOURS Figure",
    "reports.table": "Table",
    "solvers.executors": "Workers",
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOME)

if not TYPE_CHECKING:
    sys.meta_path.append(MovedModules())

    def __getattr__(name: str) -> object:
        if name not in _HOME:
            raise AttributeError(f"module 'repl_core' has no attribute '{name}'")
        return getattr(importlib.import_module(f"repl_core.{_HOME[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
