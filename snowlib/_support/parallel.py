"""Run independent tasks on an executor, with progress and a clean stop."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_EXCEPTION,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Literal, TypeVar

from threadpoolctl import ThreadpoolController

from .progress import progress

T = TypeVar("T")
Backend = Literal["inline", "threads", "processes"]

_local = threading.local()


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def pause() -> None:
    """Tasks call this between steps, because a thread can only be asked to stop."""
    if (stop := getattr(_local, "stop", None)) and stop.is_set():
        raise CancelledError


_controller = cache(ThreadpoolController)


def serial_blas() -> AbstractContextManager[object]:
    """One BLAS thread, so that tasks do not fight for the cores and their bits repeat.

    Both the caller and each task must ask. Some libraries keep the limit per thread, and others
    have one for the process, which only the first thread to set it may change.
    """
    return _controller().limit(limits=1, user_api="blas")


def _call(task: Callable[[], T]) -> T:
    with serial_blas():
        return task()


@contextmanager
def _pool(backend: Backend, workers: int) -> Iterator[Executor]:
    """A pool of our own, of which nothing is left when the block ends."""
    if backend == "processes" and workers > 1 and not multiprocessing.current_process().daemon:
        # loky does not import the caller's __main__, and can kill a worker in mid-factorisation.
        from loky import ProcessPoolExecutor

        deaf = (signal.SIGINT, signal.SIG_IGN)
        processes = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=deaf)
        try:
            yield processes
        finally:
            processes.shutdown(kill_workers=True)
    else:
        stop = threading.Event()
        threads = ThreadPoolExecutor(workers, "snowlib", setattr, (_local, "stop", stop))
        try:
            yield threads
        finally:
            stop.set()
            threads.shutdown(cancel_futures=True)


@contextmanager
def _borrowed(executor: Executor, futures: list[Future[T]]) -> Iterator[Executor]:
    """A user's executor. It stays open, but none of our tasks stays in its queue."""
    try:
        yield executor
    finally:
        for future in futures:
            future.cancel()


def run(
    tasks: Sequence[Callable[[], T]],
    title: str,
    where: Executor | Backend,
    workers: int = 1,
    steps: Sequence[float] = (),
) -> list[T]:
    """The tasks' results in order: from a user's executor, or from `workers` of a backend.

    Long tasks in threads may keep the fraction that each has done in `steps`, for the progress bar.
    """
    if where == "inline":
        with serial_blas():
            return [task() for task in tasks]
    futures: list[Future[T]] = []
    pool = _pool(where, workers) if isinstance(where, str) else _borrowed(where, futures)
    with serial_blas(), pool as executor, progress(title, len(tasks)) as report:
        futures.extend(executor.submit(_call, task) for task in tasks)
        pending = set(futures)
        while pending:
            done, pending = wait(pending, timeout=0.25, return_when=FIRST_EXCEPTION)
            for future in done:
                future.result()
            report(max(len(tasks) - len(pending), sum(steps)))
    return [future.result() for future in futures]
