"""Results held against the paper's claims, its printed numbers and reference values."""
