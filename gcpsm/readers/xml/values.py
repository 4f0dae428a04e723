"""Columns of attribute values, parsed to what the functions for one value give. A bad value raises `Unsure`."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.readers.xml.hits import number, whole_number
from gcpsm.readers.xml.stream import Unsure
from gcpsm.support.columns import Column, distinct


def each_distinct(function: Callable[[str], Any], text: Column, kind: pa.DataType) -> Column:
    codes, texts = distinct(text)
    try:
        return pa.array([function(value) for value in texts], kind).take(codes)
    except ValueError:
        raise Unsure from None


def numbers(text: Column) -> Column:
    # A failed cast of a long column is slow, so a few values are tried first.
    with suppress(pa.ArrowInvalid):
        text[:2].cast(pa.float64())
        parsed = text.cast(pa.float64())
        return parsed.fill_null(np.nan) if parsed.null_count else parsed
    return each_distinct(number, text, pa.float64())


def whole_numbers(text: Column) -> Column:
    # Arrow would also take hexadecimal.
    if pc.all(pc.ascii_is_decimal(text), min_count=0).as_py():
        with suppress(pa.ArrowInvalid):
            return text.cast(pa.int32())
    return each_distinct(whole_number, text, pa.int32())
