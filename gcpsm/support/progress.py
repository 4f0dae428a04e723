"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Told what is being done, such as "Reading a.pin", and what share of it is finished."""
