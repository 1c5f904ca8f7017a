"""The measures and estimators: tables in, tables out; no files and no printing."""
