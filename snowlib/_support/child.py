"""What a process that snowlib starts must do first."""

import os
import signal
import threading
import time
from contextlib import suppress

import psutil


def end_with(parent: int) -> None:
    """End this process when `parent` does, even if that is killed and can tell nobody."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, name="watch parent", daemon=True).start()


def become_worker(parent: int) -> None:
    """Ctrl-C is the parent's business: it kills its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(parent)
