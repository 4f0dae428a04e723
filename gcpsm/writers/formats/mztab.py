"""mzTab 1.0, as a summary identification file with one row for each PSM and protein."""

from typing import IO
from urllib.parse import quote

from gcpsm.decision.outcome import Outcome
from gcpsm.modifications.naming import mass_of
from gcpsm.modifications.notation import Modification, split_kind
from gcpsm.modifications.vocabularies import C_TERM, N_TERM, unimod_by_name
from gcpsm.version import __version__
from gcpsm.writers.formats import Output, exchange
from gcpsm.writers.staging import Staging

_SOFTWARE = f"[MS, MS:1001456, analysis software, gcpsm {__version__}]"
_COLUMNS = (
    "PSH sequence PSM_ID accession unique database database_version search_engine search_engine_score[1] "
    "search_engine_score[2] modifications retention_time charge exp_mass_to_charge calc_mass_to_charge spectra_ref "
    "pre post start end opt_global_cv_MS:1002217_decoy_peptide opt_global_group opt_global_group_q_value "
    "opt_global_accepted opt_global_modification_names"
)


def _write(staging: Staging, outcome: Outcome) -> None:
    with staging.open(".mztab") as file:
        _write_document(file, outcome)


def _write_document(file: IO[bytes], outcome: Outcome) -> None:
    psms = list(exchange.psms(outcome))
    runs = {run: number for number, run in enumerate(dict.fromkeys(psm["run"] for psm in psms), 1)}
    always = {kind for source in outcome.dataset.sources for kind in source.fixed_modifications}
    variable = {item.kind for psm in psms for item in psm["modifications"]} - always
    score = exchange.clean(outcome.dataset.score.name).replace(",", " ")
    q_value = (
        "MS:1001868, distinct peptide-level q-value"
        if outcome.settings.level == "peptide"
        else "MS:1002354, PSM-level q-value"
    )
    metadata = [
        ("mzTab-version", "1.0.0"),
        ("mzTab-mode", "Summary"),
        ("mzTab-type", "Identification"),
        ("description", outcome.verdict.replace("≤", "<=")),
        ("software[1]", _SOFTWARE),
        ("psm_search_engine_score[1]", f"[, , {score}, ]"),
        ("psm_search_engine_score[2]", f"[MS, {q_value}, ]"),
        ("false_discovery_rate", f"[MS, MS:1002260, PSM:FDR threshold, {outcome.settings.fdr}]"),
        *_declarations("fixed", always, "MS:1002453"),
        *_declarations("variable", variable, "MS:1002454"),
        *((f"ms_run[{number}]-location", f"file:///{quote(run)}") for run, number in (runs or {"unknown": 1}).items()),
    ]
    file.writelines(_line("MTD", *item) for item in metadata)
    file.write(b"\n" + _line(*_COLUMNS.split()))
    for number, psm in enumerate(psms, 1):
        for protein in psm["proteins"] or [None]:
            file.write(_line(
                "PSM", psm["peptide"], number, protein, int(len(psm["proteins"]) == 1), None, None, _SOFTWARE,
                psm["score"], psm["q_value"], ",".join(map(_modification, psm["modifications"])), None, psm["charge"],
                psm["observed_mz"], psm["calculated_mz"], f"ms_run[{runs[psm['run']]}]:{psm['spectrum']}",
                None, None, None, None, int(psm["is_decoy"]), psm["group"], psm["group_q_value"], int(psm["accepted"]),
                ";".join(item.kind for item in psm["modifications"]),
            ))  # fmt: skip


def _line(*cells: object) -> bytes:
    def text(cell: object) -> str:
        if not isinstance(cell, str):
            return "null" if cell is None else str(cell)
        # mzTab is opened in spreadsheets too, and has no quoting of its own.
        if cell.startswith(("=", "+", "-", "@", '"')):
            return "'" + exchange.clean(cell)
        return exchange.clean(cell) or "null"

    return ("\t".join(map(text, cells)) + "\n").encode()


def _accession(name: str) -> str:
    if entry := unimod_by_name().get(name):
        return f"UNIMOD:{entry.accession}"
    return "MOD:00000" if (mass := mass_of(name)) is None else f"CHEMMOD:{mass:+}"  # The root term: some modification.


def _modification(item: Modification) -> str:
    return f"{'null' if item.position is None else item.position}-{_accession(item.name)}"


def _declarations(which: str, kinds: set[str], none_searched: str) -> list[tuple[str, str]]:
    lines = []
    for number, (name, site) in enumerate(map(split_kind, sorted(kinds)), 1):
        accession, key = _accession(name), f"{which}_mod[{number}]"
        lines.append((key, f"[{accession.partition(':')[0]}, {accession}, {name.replace(',', ' ')}, ]"))
        if site:
            lines.append((f"{key}-site", site))
        if site in (N_TERM, C_TERM):
            lines.append((f"{key}-position", f"Any {site}"))
    return lines or [(f"{which}_mod[1]", f"[MS, {none_searched}, No {which} modifications searched, ]")]


OUTPUT = Output(_write, (".mztab",))
