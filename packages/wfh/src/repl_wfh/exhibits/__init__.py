"""The steps that turn rows into results, tables, figures and data files: one module a source."""
