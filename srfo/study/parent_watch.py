"""Ending a worker or a kernel together with the process that started it."""

import os
import sys
import time
from contextlib import suppress
from threading import Thread


def exit_with(parent: int) -> None:
    """End this process as soon as `parent` has gone, even if that was killed outright."""

    def watch() -> None:
        if sys.platform == "win32":
            # There the parent's number outlives it, and a launcher may stand between the two.
            import psutil

            with suppress(psutil.NoSuchProcess):
                psutil.Process(parent).wait()
        else:
            while os.getppid() == parent:
                time.sleep(0.3)
        os._exit(1)

    Thread(target=watch, daemon=True).start()
