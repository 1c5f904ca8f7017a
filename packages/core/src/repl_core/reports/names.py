"""What every exhibit shares: a file name that is safe, and a caption."""

import re

SIMULATED = "simulated data"


def check_file_name(name: str) -> None:
    """Refuse a name that could lead out of its folder. `/` makes subfolders. No user's label names a file."""
    if not all(re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,120}", part) for part in name.split("/")):
        raise ValueError(f"'{name}' cannot name a file: use letters, digits, '_', '-' and '.'")


def caption(label: str, title: str, simulated: bool) -> str:
    return (f"{label}. " if label else "") + title + (f" ({SIMULATED})" if simulated else "")
