"""mzIdentML 1.2, through psims, with the vocabularies that psims ships."""

import gzip
import warnings
from types import SimpleNamespace
from typing import IO, Any

from psims.controlled_vocabulary import unimod
from psims.controlled_vocabulary.controlled_vocabulary import OBOCache
from psims.mzid import MzIdentMLWriter
from psims.xml import CVParam, UserParam

from gcpsm.decision.outcome import Outcome
from gcpsm.modifications.naming import mass_of
from gcpsm.modifications.notation import Modification, split_kind
from gcpsm.modifications.vocabularies import C_TERM, N_TERM, unimod_by_name, vendored
from gcpsm.version import __version__
from gcpsm.writers.formats import exchange
from gcpsm.writers.formats.exchange import Psm

_RULES = {N_TERM: "modification specificity peptide N-term", C_TERM: "modification specificity peptide C-term"}
_UNKNOWN_PROTEIN = "unknown"


def write(file: IO[bytes], outcome: Outcome) -> None:
    psms = list(exchange.psms(outcome))
    runs = {run: number for number, run in enumerate(dict.fromkeys(psm["run"] for psm in psms), 1)} or {"unknown": 1}
    with (
        warnings.catch_warnings(action="ignore"),
        MzIdentMLWriter(file, close=False, vocabulary_resolver=_offline()) as writer,
    ):
        writer.controlled_vocabularies()
        writer.provenance(software={"name": "gcpsm", "version": __version__, "id": 1})
        for kind in ("SearchDatabase", "SpectrumIdentificationList", "SpectrumIdentificationProtocol"):
            writer.register(kind, 1)
        for number in runs.values():
            writer.register("SpectraData", number)
        # psims queries its Unimod database anew for every mention of a term that nobody holds on to.
        names = {item.name for psm in psms for item in psm["modifications"]}
        _held = [writer.term(_term(name)["accession"]) for name in names]
        _write_sequences(writer, psms)
        with writer.analysis_collection():
            writer.SpectrumIdentification(list(runs.values()), [1]).write(writer)
        with writer.analysis_protocol_collection():
            _write_protocol(writer, outcome, psms)
        with writer.data_collection():
            writer.inputs(
                [],
                [{"name": "unknown", "file_format": "FASTA format", "location": "unknown", "id": 1}],
                [
                    {
                        "location": run,
                        "id": number,
                        "file_format": "mass spectrometer file format",
                        "spectrum_id_format": "no nativeID format",
                    }
                    for run, number in runs.items()
                ],
            )
            with writer.analysis_data(), writer.spectrum_identification_list(1, measures=[]):
                for number, psm in enumerate(psms, 1):
                    writer.write_spectrum_identification_result(
                        psm["spectrum"], number, runs[psm["run"]], [_item(outcome, psm, number)]
                    )


def _offline() -> Any:
    def load_unimod(_: object) -> Any:
        with gzip.open(vendored("unimod_tables.xml.gz")) as tables:
            return unimod.Unimod(None, tables)

    cache = OBOCache(enabled=False, use_remote=False)
    cache.set_resolver("http://www.unimod.org/obo/unimod.obo", load_unimod)
    return cache


def _write_sequences(writer: Any, psms: list[Psm]) -> None:
    """It notes in each PSM the ids of its peptide and its evidence."""
    proteins: dict[str, int] = {}
    peptides: dict[tuple[str, tuple[Modification, ...]], int] = {}
    evidence: dict[tuple[int, int, bool], int] = {}
    for psm in psms:
        psm["peptide_id"] = peptides.setdefault((psm["peptide"], tuple(psm["modifications"])), len(peptides) + 1)
        owners = [proteins.setdefault(name, len(proteins) + 1) for name in psm["proteins"] or [_UNKNOWN_PROTEIN]]
        psm["evidence_ids"] = [
            evidence.setdefault((psm["peptide_id"], x, psm["is_decoy"]), len(evidence) + 1) for x in owners
        ]
    if not psms:
        return
    with writer.sequence_collection():
        for accession, number in proteins.items():
            writer.write_db_sequence(accession, id=number)
        for (sequence, modifications), number in peptides.items():
            described = [
                {"location": x.position, "monoisotopic_mass_delta": mass_of(x.name), **_term(x.name)}
                for x in modifications
            ]
            writer.write_peptide(sequence, number, described)
        for (peptide, protein, is_decoy), number in evidence.items():
            writer.write_peptide_evidence(peptide, protein, number, None, None, is_decoy)


def _term(name: str) -> dict[str, str]:
    entry = unimod_by_name().get(name)
    return {"accession": f"UNIMOD:{entry.accession}"} if entry else {"accession": "MS:1001460", "name": name}


def _write_protocol(writer: Any, outcome: Outcome, psms: list[Psm]) -> None:
    always = {kind for source in outcome.dataset.sources for kind in source.fixed_modifications}
    declared = [
        {"mass_delta": mass_of(name) or 0, "fixed": kind in always, "residues": site if len(site) == 1 else ".",
         "specificity": [{"params": [_RULES[site]]}] if site in _RULES else None, "accession": _term(name)["accession"]}
        for kind in sorted({item.kind for psm in psms for item in psm["modifications"]})
        for name, site in [split_kind(kind)]
    ]  # fmt: skip
    threshold = _param("MS:1002260", "PSM:FDR threshold", outcome.settings.fdr)
    guarantee = UserParam(name="gcpsm:guarantee", value=exchange.clean(outcome.guarantee))
    protocol = writer.SpectrumIdentificationProtocol(
        "ms-ms search", modification_params=declared, threshold=writer.Threshold([threshold, guarantee])
    )
    # The enzyme is unknown, and the empty <Enzymes> that psims would write is against the schema.
    protocol.enzymes = SimpleNamespace(write=lambda _: None)
    protocol.write(writer.writer)


def _item(outcome: Outcome, psm: Psm, number: int) -> dict[str, Any]:
    by_peptide = outcome.settings.level == "peptide"
    term = ("MS:1001868", "distinct peptide-level q-value") if by_peptide else ("MS:1002354", "PSM-level q-value")
    return {
        "id": number,
        # The schema demands these two. Zero stands for unknown.
        "experimental_mass_to_charge": psm["observed_mz"] or 0.0,
        "charge_state": psm["charge"] or 0,
        "calculated_mass_to_charge": psm["calculated_mz"],
        "peptide_id": psm["peptide_id"],
        "peptide_evidence_id": psm["evidence_ids"],
        "pass_threshold": psm["accepted"],
        "score": _param(*term, psm["q_value"]),
        "params": [
            UserParam(name=exchange.clean(outcome.dataset.score.name), value=psm["score"]),
            UserParam(name="gcpsm:group", value=psm["group"]),
            UserParam(name="gcpsm:group_q_value", value=psm["group_q_value"]),
        ],
    }


def _param(accession: str, name: str, value: float) -> Any:
    return CVParam(accession=accession, name=name, ref="PSI-MS", value=value)
