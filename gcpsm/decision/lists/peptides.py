"""--peptides: the list that --level peptide gives, with each peptide's count of PSMs."""

from dataclasses import asdict, replace

import numpy as np
import pyarrow as pa

from gcpsm.decision import guarantees
from gcpsm.decision.level_list import LevelList
from gcpsm.decision.lists import site_psms
from gcpsm.decision.lists.materials import Materials
from gcpsm.loading.best_hits import numbered_by_winner


def make(materials: Materials) -> LevelList:
    outcome, search, settings = materials.of_peptides, materials.search, materials.settings
    best, codes = numbered_by_winner(search.best_of_peptide)
    counts = {
        "psms": np.bincount(codes),
        "accepted_psms": np.bincount(codes.compress(materials.of_psms.selection.accepted), minlength=len(best)),
    }
    marks = {name: pa.array(values) for name, values in counts.items()} | site_psms.marks(search, settings, "peptide")
    counted = replace(outcome, marks=marks)
    promise = guarantees.promise_of(settings.method, settings, groups=outcome.groups)
    anew = ", rescored anew," if outcome.is_rescored else ""
    said_already = materials.outcome.warnings
    return LevelList(
        unit="peptides",
        accepted=outcome.total("accepted"),
        rate="guaranteed" if promise.whole_list else "estimated",
        guarantee=outcome.guarantee,
        map_rows=counted.map_psms,
        method_text=f"The best PSMs of the modified peptides{anew} were filtered in the same way, which accepted "
        f"{outcome.total('accepted'):,} of {outcome.total('targets'):,} target peptides.",
        details={
            "targets": outcome.total("targets"),
            "decoys": outcome.total("decoys"),
            "groups": [asdict(row) for row in outcome.group_rows],
        },
        warnings=[f"Among peptides: {warning}" for warning in outcome.warnings if warning not in said_already],
    )
