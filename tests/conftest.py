import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import unavailable

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

_connections = []


def _watch_the_network(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        _connections.append(arguments)
        raise OSError("gcpsm must not use the network")


sys.addaudithook(_watch_the_network)


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test works in its own folder, and fails if anything tried to connect, even where the error was swallowed."""
    monkeypatch.chdir(tmp_path)
    _connections.clear()
    yield
    assert not _connections


@pytest.fixture(scope="session")
def shared():
    folder = os.environ.get("GCPSM_SHARED")
    if not folder or not Path(folder, "corpus").is_dir():
        unavailable("the public corpus (set GCPSM_SHARED)")
    return Path(folder)
