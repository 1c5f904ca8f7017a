"""From files to household tables: a user's own, the LISS panel, its raw files, and the example."""
