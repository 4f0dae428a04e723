"""Names of spectra, from the free text that engines copy out of their inputs."""

import pyarrow.compute as pc

from gcpsm.support.columns import Column, as_text, distinct, distinct_rows


def titles_or_numbers(titles: Column, numbers: Column) -> Column:
    """The titles, with the engine's numbers added if a title is empty or stands for several spectra."""
    if numbers is None:
        return titles
    names = distinct(titles)[1]
    if "" not in names and len(distinct_rows(titles, numbers)[1]) == len(names):
        return titles
    return pc.utf8_trim_whitespace(pc.binary_join_element_wise(as_text(titles), as_text(numbers), " "))
