"""Work in other processes, whose results come back in the order of the tasks.

A worker is a fresh interpreter on two pipes. So nothing is forked, the caller's script is not run
again, and the pipe's closing ends a worker whose parent was killed. A pool of multiprocessing or
joblib would not tell which task a dead worker had.
"""

import gc
import json
import os
import pickle
import subprocess
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any, Generic, TypeVar

from shearbase.data_schema.errors import InputError, ShearbaseError
from shearbase.data_schema.wording import Text, worded

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {__name__} import serve; serve()"
)
# Each worker has one core, on which the libraries' own threads would only spin.
_ONE_THREAD = dict.fromkeys(
    ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)
# Else glibc returns the heap after each task and faults it in again, for 7% of the time.
_KEEP_THE_HEAP = dict.fromkeys(("MALLOC_TOP_PAD_", "MALLOC_MMAP_THRESHOLD_"), "4000000")
_GREETING = b"shearbase worker\n"
_NO_MORE = b""
_TRIES = 2


def require_jobs(jobs: int | None) -> None:
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(worded("{@jobs} must be a whole number from 1, not {n}.", n=repr(jobs)))


def count_workers(jobs: int | None, tasks: int, worthwhile: float) -> int:
    """0 where one process would do. By default, as many as have cores and repay their start."""
    count = min(tasks, int(worthwhile if jobs is None else jobs))
    if jobs is None and count > 1:
        from joblib import cpu_count  # It knows of affinity, and of a container's quota.

        count = min(count, cpu_count())
    return count if count > 1 else 0


def _send(stream: IO[bytes], message: bytes) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _messages(stream: IO[bytes]) -> Iterator[bytes]:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)


def _reply(request: bytes) -> bytes:
    try:
        function, task = pickle.loads(request)
        return pickle.dumps((function(task), None), pickle.HIGHEST_PROTOCOL)
    except BaseException as error:  # A panic in a Rust library is no Exception.
        error.add_note(trace := "In a worker:\n" + traceback.format_exc())
        try:
            pickle.loads(reply := pickle.dumps((None, error)))
        except Exception:
            return pickle.dumps((None, RuntimeError(trace)))
        return reply


def serve() -> None:
    """The life of a worker."""
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):  # Whatever a library reads or prints must miss the pipes.
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    requests: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            for request in _messages(source):
                requests.put(request)
        finally:
            os._exit(1)

    Thread(target=listen, daemon=True).start()
    gc.disable()  # The first task imports the libraries, which leave little garbage.
    try:
        sink.write(_GREETING)
        for request in iter(requests.get, _NO_MORE):
            _send(sink, _reply(request))
            if not gc.isenabled():
                gc.freeze()
                gc.enable()
    finally:
        os._exit(0)  # Unloading the libraries would take up to a second.


@dataclass
class _Order(Generic[Task]):
    task: Task
    reply: bytes | None = None
    deaths: int = 0


class _Worker:
    """A thread puts each reply in `events`, and then None when the process has ended."""

    def __init__(self, events: "SimpleQueue[tuple[_Worker, bytes | None]]") -> None:
        self.orders: deque[_Order[Any]] = deque()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, json.dumps(sys.path, default=str)],
                env=_KEEP_THE_HEAP | dict(os.environ) | _ONE_THREAD,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                # Out of reach of the terminal's Ctrl+C, which is the parent's to answer.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise ShearbaseError(
                worded(
                    "Cannot start a worker process: {reason}.[[ {@jobs=1} needs none.]]",
                    reason=error.strerror or str(error),
                )
            ) from None
        Thread(target=self._listen, args=(events,), daemon=True).start()

    def _listen(self, events: "SimpleQueue[tuple[_Worker, bytes | None]]") -> None:
        assert self._process.stdout
        try:
            with self._process.stdout as stream:
                for line in stream:  # Python's start-up files may print.
                    if line.endswith(_GREETING):
                        break
                for reply in _messages(stream):
                    events.put((self, reply))
        finally:
            events.put((self, None))

    def send(self, request: bytes) -> None:
        assert self._process.stdin
        with suppress(OSError):  # Its thread reports its death.
            _send(self._process.stdin, request)

    def end(self) -> int:
        assert self._process.stdin
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()


class _Pool(Generic[Task, Answer]):
    def __init__(self, function: Callable[[Task], Answer], tasks: Iterable[Task]) -> None:
        self._function, self._tasks = function, iter(tasks)
        self._events: SimpleQueue[tuple[_Worker, bytes | None]] = SimpleQueue()
        self._orders: deque[_Order[Task]] = deque()
        self._workers: list[_Worker] = []
        self._window = self._last_code = 0

    def start(self, workers: int, ahead: int) -> None:
        self._window = workers * ahead
        for _ in range(workers):
            self._workers.append(_Worker(self._events))
        self._fill()

    def _give(self, worker: _Worker, order: _Order[Task]) -> None:
        worker.orders.append(order)
        worker.send(pickle.dumps((self._function, order.task), pickle.HIGHEST_PROTOCOL))

    def _fill(self) -> None:
        for task in islice(self._tasks, self._window - len(self._orders)):
            self._orders.append(order := _Order(task))
            self._give(min(self._workers, key=lambda worker: len(worker.orders)), order)
        if len(self._orders) < self._window:  # One that has finished gives its memory back.
            for worker in self._workers:
                worker.send(_NO_MORE)

    def _replace(self, dead: _Worker) -> None:
        """Only the task that it was on is suspected."""
        code = dead.end()
        if dead.orders:
            self._last_code = code
            dead.orders[0].deaths += 1
        left = [order for order in dead.orders if order.deaths < _TRIES]
        if left or len(self._orders) == self._window:
            self._workers.append(fresh := _Worker(self._events))
            for order in left:
                self._give(fresh, order)
        self._workers.remove(dead)

    def results(self, if_lost: Callable[[Task, Text], Answer]) -> Iterator[tuple[Task, Answer]]:
        while self._orders:
            first = self._orders[0]
            while first.reply is None and first.deaths < _TRIES:
                worker, reply = self._events.get()
                if reply is None:
                    self._replace(worker)
                else:
                    worker.orders.popleft().reply = reply
            self._orders.popleft()
            self._fill()
            if first.reply is None:
                reason = worded(
                    "its worker process died twice (code {code}), perhaps for want of memory."
                    "[[ Try {@jobs=1}.]]",
                    code=self._last_code,
                )
                yield first.task, if_lost(first.task, reason)
                continue
            answer, error = pickle.loads(first.reply)
            if error:
                raise error
            yield first.task, answer

    def close(self) -> None:
        for worker in self._workers:
            worker.end()


@contextmanager
def in_order(
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
    workers: int,
    if_lost: Callable[[Task, Text], Answer],
    ahead: int = 4,
) -> Iterator[Iterator[tuple[Task, Answer]]]:
    """Each task with its answer. Workers begin at once; with none, this process works when asked.

    At most `ahead` tasks a worker are drawn and not yet handed back. A task whose worker dies is
    tried again, and then answered by `if_lost`, which is told why.
    """
    if not workers:
        yield ((task, function(task)) for task in tasks)
        return
    pool = _Pool(function, tasks)
    try:
        pool.start(workers, ahead)
        yield pool.results(if_lost)
    finally:
        pool.close()
