"""A paragraph for a paper's methods section."""

from gcpsm.errors import some_of
from gcpsm.grouping import RARE
from gcpsm.methods import METHODS, percent
from gcpsm.outcome import Outcome
from gcpsm.settings import EVERY_GROUP
from gcpsm.version import __version__


def paragraph(outcome: Outcome) -> str:
    settings, experiment, groups = outcome.settings, outcome.experiment, outcome.groups
    method, factor = METHODS[settings.method], outcome.selection.correction_factor
    engines = sorted({source.engine for source in experiment.sources} - {"unknown"})
    always = sorted({kind for source in experiment.sources for kind in source.fixed_modifications})
    sentences = [
        f"Search results{' from ' + ' and '.join(engines) if engines else ''} were filtered with gcpsm {__version__}.",
        f"The best target or decoy match of each spectrum was kept by {experiment.score}, "
        f"with ties broken at random (seed {settings.seed}).",
        "The best PSM of each modified peptide was then kept." * (settings.level == "peptide"),
        f"The {outcome.unit} were grouped by {' and '.join(outcome.group_by)} without regard to their labels, "
        f"giving {len(groups.names):,} group{'s' * (len(groups.names) > 1)}"
        + f", of which one ('{RARE}') merges {len(groups.merged):,} small ones" * bool(groups.merged)
        + ".",
        "The grouping was learned on an independent run." * bool(settings.pilot),
        f"Fixed modifications ({some_of(always)}) were ignored in grouping."
        * bool(always and "modifi" in "".join(outcome.group_by)),
        f"The false discovery rate (FDR) was set to {percent(settings.fdr)} using {method.title} ({method.citation})"
        + (f", with the {settings.correction} correction K = {factor:.4g}." if factor else "."),
        *(
            f"{what}: {_listed(values)}."
            for what, values in (
                ("Target-to-decoy odds of a wrong match", settings.ratio),
                ("Group weights", settings.weight),
            )
            if values
        ),
        outcome.guarantee if outcome.guarantee.startswith("No ") else f"This controls {outcome.guarantee}",
        f"Of {outcome.total('targets'):,} target {outcome.unit}, {outcome.total('accepted'):,} were accepted.",
    ]
    return " ".join(filter(None, sentences))


def _listed(values: dict[str, float]) -> str:
    return ", ".join(f"{value:g}" if name == EVERY_GROUP else f"{name} {value:g}" for name, value in values.items())
