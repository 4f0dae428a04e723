"""Outputs that appear together and whole, or not at all."""

import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from gcpsm.errors import OutputError


class Staging:
    """Files are written under hidden names beside their places, and renamed once all are complete."""

    def __init__(self, prefix: str, inputs: Iterable[str | Path]) -> None:
        self.prefix = prefix
        self.paths: list[Path] = []
        self._inputs = [path.stat() for path in map(Path, inputs) if path.exists()]
        self._partials: list[Path] = []

    @contextmanager
    def open(self, suffix: str) -> Iterator[IO[bytes]]:
        path = Path(self.prefix + suffix)
        with _reported(path):
            if path.is_dir():
                raise OutputError(f"{path} is a folder. Choose another --output.")
            existing = path.stat() if path.exists() else None
            if existing and any(os.path.samestat(existing, given) for given in self._inputs):
                raise OutputError(f"{path} is an input, and gcpsm never replaces one. Choose another --output.")
            self.paths.append(path)
            self._partials.append(path.with_name(f".gcpsm-{os.urandom(8).hex()}.partial"))
            with self._partials[-1].open("xb") as file:
                yield file

    def write_text(self, suffix: str, text: str) -> None:
        with self.open(suffix) as file:
            file.write(text.encode("utf-8", "replace"))

    def __enter__(self) -> "Staging":
        with _reported(Path(self.prefix + "*")):
            Path(self.prefix + "*").parent.mkdir(parents=True, exist_ok=True)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with _uninterrupted():
            try:
                for partial, path in zip(self._partials, self.paths, strict=False) if kind is None else ():
                    with _reported(path):
                        partial.replace(path)
            finally:
                for partial in self._partials:
                    with suppress(OSError):
                        partial.unlink()


def check_writable(prefix: str) -> None:
    """Fail before a long read, not after it. Nothing is left behind."""
    folder = Path(prefix + "*").parent
    with _reported(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        with tempfile.TemporaryFile(dir=existing):
            pass


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OutputError(f"{path} cannot be written: {cause}. Free some space, or choose another --output.") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C between two renames would leave old and new outputs mixed."""
    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM) if in_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
