"""Papers, steps, and the runner that caches and records them."""
