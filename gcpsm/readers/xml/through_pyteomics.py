"""The reference way of making records from XML elements: through pyteomics, with no network and no index."""

import io
from collections.abc import Callable
from typing import Any

from gcpsm.readers.xml.stream import Element, local_name

Info = dict[Any, Any]


def converter(parser: Any, root: str, **options: Any) -> Callable[[Element], Info]:
    """pyteomics' conversion of one element.

    gcpsm walks the file itself, to know each record's run and to guard the parser.
    """
    from pyteomics.auxiliary import PyteomicsError

    reader = parser(io.BytesIO(root.encode()), use_index=False, read_schema=False, **options)

    def convert(element: Element) -> Info:
        try:
            return dict(reader._get_info_smart(element))
        except (PyteomicsError, TypeError, AttributeError, IndexError, OverflowError, NotImplementedError) as error:
            raise ValueError(
                f"pyteomics cannot read its {local_name(element)}: {getattr(error, 'message', error)}"
            ) from None

    return convert


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]
