"""Steps that turn markets and fits into results, tables and figures."""
