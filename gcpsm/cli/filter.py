from typing import Any

import click

from gcpsm.cli import options, terminal
from gcpsm.cli.terminal import cell


@click.command("filter")
@options.using(
    options.INPUTS,
    options.STATISTICS,
    options.GROUPING,
    options.RESCORING,
    options.LISTS,
    options.READING,
    options.DECOYS,
    options.PREFIX,
    options.TABLES,
    options.RUNNING,
)
def command(inputs: tuple[str, ...], **given: Any) -> None:
    """Filter search results. Several inputs are one experiment with one FDR.

    \b
    Examples:
      gcpsm filter results.spectra --group-by modification --fdr 0.01
      gcpsm filter results.pep.xml --preset recommended
      gcpsm filter phospho.pep.xml --sites Phospho --decoy-residue A
      gcpsm filter *.pep.xml --method budget --group-fdr 5% -o out/study
      gcpsm filter target.txt --decoys decoy.txt --level peptide
    """
    settings = options.to_settings(given)
    from gcpsm import pipeline
    from gcpsm.writers import filtered
    from gcpsm.writers.naming import input_paths, prefix_for
    from gcpsm.writers.staging import check_writable

    prefix = prefix_for(settings, inputs[0])
    check_writable(prefix)
    with terminal.progress(settings.quiet) as progress:
        outcome = pipeline.run(inputs, settings, progress)
        paths = filtered.write(outcome)
    terminal.warn(outcome.warnings)
    if stale := filtered.left_over(prefix, [*paths, *input_paths(outcome.dataset)]):
        terminal.warn([f"These files are from an earlier run, and were not replaced: {', '.join(stale)}."])
    if settings.quiet:
        return
    terminal.table(
        ["group", "targets", "decoys", "accepted", "threshold", "est. FDR", "if pooled", "its FDR", "note"],
        [
            [
                *map(cell, (row.group, row.targets, row.decoys, row.accepted, row.threshold)),
                cell(row.estimated_fdr, share=True),
                cell(row.pooled_accepted),
                cell(row.pooled_estimated_fdr, share=True),
                row.note or ("" if row.members == row.group else f"{len(outcome.groups.merged):,} merged"),
            ]
            for row in outcome.group_rows
        ],
        text_columns=(0, 8),
    )
    terminal.say(f"\n{outcome.verdict}")
    for level in outcome.levels.values():
        terminal.say(level.verdict)
    for remark in filter(None, (outcome.trained_caveat, outcome.cost, outcome.advice)):
        terminal.paragraph(remark)
    terminal.wrote(paths)
