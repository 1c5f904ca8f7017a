"""File formats: bytes to blocks of raw cells."""
