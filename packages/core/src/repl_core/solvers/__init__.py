"""Adapters for solvers and for parallel work."""
