"""`dsegcli warmup`"""

from typing import Any

import dsegcli
from dsegcli.cli import options as shared
from dsegcli.cli.run import Run


@shared.command(short_help="Compile the kernels now, ahead of a job array.")
@shared.common
def warmup(**options: Any) -> None:
    """Compile every kernel for this kind of CPU, and keep them in the cache.

    \b
    Examples:
      dsegcli warmup
    """
    run = Run(options)
    folder = dsegcli.warmup(progress=run.console.progress)
    run.report({"cache": str(folder)})
    run.console.say(f"the kernels are ready in {folder} ({run.seconds:.0f} s)")
