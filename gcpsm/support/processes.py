"""Ordered work in helper processes, for what holds the interpreter lock.

multiprocessing would either fork a process that has threads, or run the user's script again in each helper.
"""

import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from gcpsm.errors import GcpsmError
from gcpsm.support.threads import ordered_map

_In = TypeVar("_In")
_Out = TypeVar("_Out")


def process_map(function: Callable[[_In], _Out], items: Iterable[_In], workers: int) -> Iterator[_Out]:
    """As `ordered_map`. The function, the items, the results and any exception must pickle."""
    idle: SimpleQueue[Any] = SimpleQueue()

    def call(item: _In) -> _Out:
        helper = idle.get()
        try:
            pickle.dump((function, item), helper.stdin, pickle.HIGHEST_PROTOCOL)
            helper.stdin.flush()
            result: _Out
            result, error = pickle.load(helper.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise GcpsmError("a helper process ended early, perhaps for lack of memory. Try --threads 1.") from None
        finally:
            idle.put(helper)
        if error:
            raise error
        return result

    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; import {__name__} as m; m.serve()"
    with ExitStack() as helpers:
        for _ in range(workers):
            # A session of its own keeps Ctrl-C for the parent, which then ends the helper.
            helper = subprocess.Popen(
                [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
            helpers.callback(_end, helper)
            idle.put(helper)
        yield from ordered_map(call, items, workers, ahead=3 * workers)


def _end(helper: "subprocess.Popen[bytes]") -> None:
    helper.kill()
    with suppress(OSError), helper:
        pass


def serve() -> None:
    from gcpsm.support.startup import start_arrow

    start_arrow(1)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            function, item = pickle.load(sys.stdin.buffer)
            answer: tuple[Any, Exception | None]
            try:
                answer = function(item), None
            except Exception as error:
                answer = None, error
            sys.stdout.buffer.write(pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
            sys.stdout.buffer.flush()
