"""A small paper that exercises the runner."""
