"""The steps: each calls the model, and returns results, tables and figures."""
