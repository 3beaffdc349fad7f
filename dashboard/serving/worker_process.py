"""A process that computes for the server, so that fits and pages do not share one interpreter lock.

The two speak over the worker's own pipes, in pickles that they wrote themselves. The worker ends when its
input closes, so it cannot outlive the server. multiprocessing would not do: it runs the main module again
in each child, and Streamlit makes the page being drawn the main module.
"""

import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import is_dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

# Not from unmixcore, whose import takes seconds: a worker must first lower its priority.
Progress = Callable[[float], None]


class WorkerLost(Exception):
    """The process has ended, or could not be started."""


class _Stopped(BaseException):
    """Ends the work inside the worker. No `except Exception` on its way may catch it."""


def _send(pipe: IO[bytes], message: Any, data: Any = None) -> None:
    """`data` goes as a mere mark, so that the server gets its own object back and no copy."""

    class Pickler(pickle.Pickler):
        def persistent_id(self, each: Any) -> str | None:
            return "data" if data is not None and each is data else None

        def reducer_override(self, each: Any) -> Any:
            if isinstance(each, type) or not is_dataclass(each):
                return NotImplemented
            # A copy, since another visitor's page may fill a cached property meanwhile.
            return object.__new__, (type(each),), dict(vars(each))

    Pickler(pipe).dump(message)
    pipe.flush()


def _receive(pipe: IO[bytes], data: Any = None) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, mark: str) -> Any:
            return data

    return Unpickler(pipe).load()


class Worker:
    """The server's end. One thread may use it at a time."""

    def __init__(self, low_priority: bool = False) -> None:
        flags = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) if low_priority else 0  # Windows has no nice
        # The server's own search path, so that no file in the working folder can stand in for a module.
        paths = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *["--nice"] * low_priority],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"},
                creationflags=flags,
            )
        except OSError as error:
            raise WorkerLost from error

    def run(self, call: Callable[..., Any], data: Any = None, progress: Progress | None = None) -> Any:
        """What `call()` gives or raises there. Wherever the value holds `data`, it holds this very object.

        A `progress` is passed on by that keyword. It runs on this thread, and ends the work by raising.
        """
        stop: BaseException | None = None
        kind, content = self._ask((call, data, progress is not None), data)
        while kind == "progress" and progress is not None:
            try:
                progress(content)
            except BaseException as error:  # Streamlit's reruns are no Exceptions
                stop = error
            kind, content = self._ask(stop is None, data)
        if stop is not None:
            raise stop
        if kind == "error":
            raise content
        return content

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError, ValueError):
            self._process.communicate()

    def _ask(self, message: Any, data: Any) -> tuple[str, Any]:
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            _send(self._process.stdin, message)
            return _receive(self._process.stdout, data)
        except Exception as error:  # whatever broke the exchange, the two are now out of step
            self.close()
            raise WorkerLost from error


def _serve(asked: IO[bytes], answers: IO[bytes]) -> None:
    def report(share: float) -> None:
        _send(answers, ("progress", share))
        if not _receive(asked):
            raise _Stopped

    while True:
        call, data, reports = _receive(asked)
        try:
            answer = "value", (partial(call, progress=report) if reports else call)()
        except _Stopped:
            answer = "value", None
        except Exception as error:
            error.add_note(f"In the worker process:\n{traceback.format_exc()}")
            answer = "error", error
        _send(answers, answer, data)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    if "--nice" in sys.argv and sys.platform != "win32":
        os.nice(19)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's print must not land among the answers
    with suppress(EOFError, OSError):  # the server has gone
        _serve(sys.stdin.buffer, answers)
    os._exit(0)  # flushing into its closed pipe would only print an error


if __name__ == "__main__":
    _main()
