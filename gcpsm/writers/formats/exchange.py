"""What the mzIdentML and mzTab writers share: PSMs as plain records, with masses."""

import re
from collections.abc import Iterator
from typing import Any

from gcpsm.decision.outcome import Outcome
from gcpsm.modifications.naming import PROTON, RESIDUE_MASS, WATER, mass_of
from gcpsm.modifications.notation import Modification, from_text
from gcpsm.modifications.vocabularies import C_TERM
from gcpsm.psms.schema import CORE

Psm = dict[str, Any]
_WANTED = (*CORE, "mass_shift", "precursor_mz", "group", "q_value", "group_q_value", "accepted")
_CONTROL = re.compile("[\x00-\x1f\ufffe\uffff]")


def clean(text: str) -> str:
    """Neither format can hold control characters."""
    return _CONTROL.sub(" ", text)


def psms(outcome: Outcome) -> Iterator[Psm]:
    """The accepted PSMs, or with --all every competed one. `modifications` is a list, and `proteins` too."""
    slices = outcome.map_psms(
        lambda table: table.select([x for x in _WANTED if x in table.column_names]), outcome.settings.all
    )
    for table in slices:
        for row in table.to_pylist():
            psm = {name: clean(value) if isinstance(value, str) else value for name, value in row.items()}
            end = len(psm["peptide"]) + 1
            psm["modifications"] = [
                x._replace(position=end) if x.site == C_TERM else x for x in from_text(psm["modifications"])
            ]
            psm["proteins"] = list(dict.fromkeys(filter(None, psm["proteins"].split(";"))))
            psm.setdefault("accepted", True)
            yield psm | _precursor(psm)


def _precursor(psm: Psm) -> dict[str, float | None]:
    """The calculated and the observed m/z, or None where the table does not determine them."""
    modifications: list[Modification] = psm["modifications"]
    masses = [*map(RESIDUE_MASS.get, psm["peptide"]), *(mass_of(item.name) for item in modifications)]
    calculated = observed = None
    if psm["peptide"] and psm["charge"] and None not in masses:
        calculated = round(
            (sum(filter(None, masses)) + WATER) / abs(psm["charge"]) + PROTON * (1 if psm["charge"] > 0 else -1), 6
        )
        if psm.get("mass_shift") is not None:
            observed = round(calculated + psm["mass_shift"] / abs(psm["charge"]), 6)
    stated = psm.get("precursor_mz")
    return {"calculated_mz": calculated, "observed_mz": stated if isinstance(stated, float) else observed}
