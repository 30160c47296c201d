"""Ending a worker or a kernel together with the process that started it."""

import os
import time
from threading import Thread


def exit_with(parent: int) -> None:
    """End this process as soon as `parent` has gone, even if that was killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    if os.name == "posix":  # Elsewhere a launcher may stand between the two.
        Thread(target=watch, daemon=True).start()
