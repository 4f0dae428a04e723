"""`gcpsm convert`: a dataset as one PSM table."""

from gcpsm.loading.dataset import Dataset
from gcpsm.psms.schema import LINE, typed
from gcpsm.writers import parquet, tsv
from gcpsm.writers.naming import input_paths
from gcpsm.writers.staging import Staging


def write_converted(dataset: Dataset, path: str) -> None:
    table, source = dataset.whole_table(), dataset.sources[0]
    with Staging(path, input_paths(dataset)) as staging, staging.open("") as file:
        if path.endswith(".tsv"):
            rows = table.select([name for name in table.column_names if name != LINE])
            tsv.write(file, (tsv.render(rows.slice(start, 2**16)) for start in range(0, len(rows), 2**16)))
        else:
            origin = {
                "engine": source.engine,
                "no_decoys_hint": source.no_decoys_hint,
                "dropped": dict(dataset.dropped),
            }
            parquet.write(
                file, [typed(table)], origin | {"warnings": [x for each in dataset.sources for x in each.warnings]}
            )
