"""Files to DataFrames, checked against a schema."""
