"""Write a paper's built-in example, once."""

from pathlib import Path

from repl_core.declare.paper import Paper
from repl_core.store.cache import Cache, Miss, folder_checksums
from repl_core.store.sources import Code


def example_folder(paper: Paper, cache: Cache, code: Code) -> Path | None:
    """Return the folder of the example's files, writing them unless they are there and unchanged."""
    if paper.example is None:
        return None
    folder = cache.folder / "example"
    with cache.lock("example"):
        try:
            if cache.load("example.checksums") == [code.digest(paper.example), folder_checksums(folder)]:
                return folder
        except Miss:
            pass
        cache.discard("example")
        folder.mkdir(parents=True)
        paper.load(paper.example)(folder)
        cache.save("example.checksums", [code.digest(paper.example), folder_checksums(folder)])
    return folder
