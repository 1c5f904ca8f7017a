"""The `repl` command. Its modules import what is heavy only inside the commands that need it."""

import click

from repl_core.cli import browse, compare, fetch, new, running


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="repl-core", prog_name="repl")
@click.option("--debug", is_flag=True, help="Show the traceback of an error.")
def main(debug: bool) -> None:
    """Reproduce papers in household and labour economics, and run their methods on your own data.

    Start with `repl list`, then `repl run PAPER`. Exit status: 0 done, 1 a step or a verification
    failed, 2 bad usage or bad input.
    """


for command in (
    browse.list_papers,
    browse.show,
    browse.inspect,
    running.run,
    running.check,
    compare.verify,
    compare.diff,
    running.sweep,
    running.audit,
    fetch.fetch,
    new.new,
):
    main.add_command(command)
