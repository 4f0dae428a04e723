"""mzIdentML 1.2."""

from gcpsm.decision.outcome import Outcome
from gcpsm.writers.formats import Output
from gcpsm.writers.staging import Staging


def _write(staging: Staging, outcome: Outcome) -> None:
    from gcpsm.writers.formats import mzid_document  # psims takes a second to import.

    with staging.open(".mzid") as file:
        mzid_document.write(file, outcome)


OUTPUT = Output(_write, (".mzid",))
