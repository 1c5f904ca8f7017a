"""How long the commands that compute nothing take."""

import statistics

from measure import of_repl

for arguments in (["--help"], ["list"], ["show", "wfh"]):
    wall = statistics.median(of_repl(*arguments).wall for _ in range(9))
    print(f"repl {' '.join(arguments)}: {wall:.2f} s")
