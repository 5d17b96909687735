"""Tasks on local processes or a Dask cluster. Each uses one thread, so the numbers never depend on how many run."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack
from typing import Any, TypeVar

from ..errors import CaseError, RunError

T = TypeVar("T")

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}
# Tasks in flight per worker: enough to keep it busy, few enough to bound the memory of waiting results.
_QUEUED = 3


def single_threaded() -> Any:
    """A context in which this process's linear algebra uses one thread."""
    import scipy.linalg  # noqa: F401 - only libraries that are already loaded can be limited
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def _on_cluster(function: Callable[..., T], *arguments: Any) -> T:
    with single_threaded():
        return function(*arguments)


class Workers(ExitStack):
    """Starts its processes at the first work that is worth them, and stops them on exit."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        super().__init__()
        if count is not None and count < 1:
            raise CaseError("must be at least 1", "workers")
        self._count, self._scheduler = count, scheduler
        self._executor: Executor | None = None

    def map(
        self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], *, seconds: float, ordered: bool = True
    ) -> Iterator[tuple[int, T]]:
        """Each task's index and result, in order or as they finish. `seconds` is the rough cost of them all."""
        trivial = len(tasks) < 2 or self._count == 1 or (seconds < 1 and self._executor is None)
        if not tasks or (trivial and self._scheduler is None):
            for index, task in enumerate(tasks):
                yield index, function(*task)
            return
        executor = self._executor = self._executor or self._start()
        call = (_on_cluster, function) if self._scheduler else (function,)
        waiting = deque(enumerate(tasks))
        running: dict[Future[Any], int] = {}
        while waiting or running:
            while waiting and len(running) < _QUEUED * (self._count or 1):
                index, task = waiting.popleft()
                running[executor.submit(*call, *task)] = index
            for future in [next(iter(running))] if ordered else wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def _start(self) -> Executor:
        if self._scheduler is not None:
            return self._connect(self._scheduler)
        import loky

        self._count = self._count or loky.cpu_count()
        # Unlike multiprocessing, loky does not import the caller's script again, so that needs no main guard.
        executor = loky.ProcessPoolExecutor(self._count, env=_ONE_THREAD, initializer=_follow, initargs=(os.getpid(),))
        self.callback(executor.shutdown, kill_workers=True)
        return executor  # type: ignore[no-any-return]

    def _connect(self, address: str) -> Executor:
        try:
            from distributed import Client
        except ImportError as error:
            raise RunError('--scheduler needs Dask; in the checkout run: pip install ".[cluster]"') from error
        try:
            client = self.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise RunError(f"no Dask scheduler answers at {address}: {error}") from error
        self._count = self._count or max(sum(client.nthreads().values()), 1)
        executor: Executor = client.get_executor(pure=False)
        return executor


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end this worker if the parent is killed."""
    import signal
    import threading
    import time

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()
