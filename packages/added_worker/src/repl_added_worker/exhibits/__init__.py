"""The steps that make results, tables and figures."""
