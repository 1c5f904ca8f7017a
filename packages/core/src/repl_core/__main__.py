"""`python -m repl_core` is `repl`."""

from repl_core.cli import main

if __name__ == "__main__":
    main(prog_name="repl")
