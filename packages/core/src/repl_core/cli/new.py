"""`repl new`: a working plugin to start another paper from."""

import re
from pathlib import Path
from string import Template

import click

from repl_core.cli.common import FOLDER, command
from repl_core.errors import InputError
from repl_core.shell import next_command

_TEMPLATES = Path(__file__).with_name("new_plugin")


@command("new")
@click.argument("name")
@click.option("--out", type=FOLDER, metavar="DIR", help="The folder to create. Default: NAME.")
def new(name: str, out: Path | None) -> None:
    """Write a working, tested plugin for another paper."""
    from repl_core.plugins import KNOWN_PAPERS, installed

    name = name.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name):
        raise InputError(f"'{name}' cannot name a paper. Use lower-case words joined by '_', as in wage_gap.")
    if name in (*KNOWN_PAPERS, *installed(), "core"):
        raise InputError(f"The name '{name}' is taken. Choose another.")
    out = out or Path(name)
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} exists already. Choose another folder with --out.")
    for template in sorted(_TEMPLATES.rglob("*.template")):
        place = re.sub("^src/", f"src/repl_{name}/", template.relative_to(_TEMPLATES).as_posix())
        target = out / place.removesuffix(".template").replace("test_paper", f"test_{name}")
        target.parent.mkdir(parents=True, exist_ok=True)
        text = Template(template.read_text(encoding="utf-8")).substitute(
            name=name, dashed=name.replace("_", "-")
        )
        target.write_text(text, encoding="utf-8")
    folder = out if out.is_absolute() else f"./{out}"
    click.echo(f"Wrote {out}. Next:")
    for words in (("pip", "install", "--editable", folder), ("repl", "run", name), ("pytest", folder)):
        click.echo(f"  {next_command(*words)}")
