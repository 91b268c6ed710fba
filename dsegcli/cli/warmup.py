"""`dsegcli warmup`"""

from typing import Any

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
    from dsegcli.api.rehearsal import STEPS
    from dsegcli.runtime.cache import cache_folder

    folder = cache_folder()
    if folder is None:
        raise OSError("no folder for the cache is writable; set DSEGCLI_CACHE_DIR to one")
    for done, step in enumerate(STEPS):
        run.console.progress("compiling", done, len(STEPS))
        step()
    run.report({"cache": str(folder)})
    run.console.say(f"the kernels are ready in {folder} ({run.seconds:.0f} s)")
