"""mzIdentML 1.0 to 1.3. One hypothesis is one spectrum of one SpectraData, over all lists."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.columns import to_numpy
from gcpsm.modifications import fixed
from gcpsm.modifications.declared import Declared, Search
from gcpsm.modifications.naming import canonical_name, from_label, mass_of, name_of_shift, tolerance
from gcpsm.modifications.notation import Modification
from gcpsm.modifications.vocabularies import C_TERM, N_TERM, psi_mod_mass
from gcpsm.readers import scores, xml_reference
from gcpsm.readers.assembly import Fields, assemble, run_names
from gcpsm.readers.files import Reading
from gcpsm.readers.xml_hits import Batch, Piece, bad_record, best_hits, filled_columns, gather, number, read_either_way
from gcpsm.readers.xml_records import MzidItem, MzidPeptide, is_modification_term, is_true, mzid_item, mzid_peptide
from gcpsm.readers.xml_stream import Element, Plan, Unsure, fast_batches, local_name, reference_batches

_SECTIONS = {
    "SequenceCollection": ("DBSequence", "Peptide", "PeptideEvidence"),
    "SpectrumIdentificationList": ("SpectrumIdentificationResult",),
    "ProteinDetectionList": ("ProteinAmbiguityGroup",),
}
_TERMINI = {
    "MS:1001189": (N_TERM, False),
    "MS:1001190": (C_TERM, False),
    "MS:1002057": (N_TERM, True),
    "MS:1002058": (C_TERM, True),
}
_UNLISTED = "(unlisted)"
_RESULT_TERMS = ("MS:1000796", "MS:1001115")  # spectrum title, scan number(s)
_SCHEMA = pa.schema(
    [
        *((name, pa.string()) for name in ("run", "spectrum", "peptide", "modifications", "fixed", "proteins")),
        *((name, pa.string()) for name in ("spectrum_title", "scan")),
        *((name, pa.int32()) for name in ("charge", "rank")),
        *((name, pa.float64()) for name in ("mass_shift", "precursor_mz")),
        ("is_decoy", pa.bool_()),
    ]
)


@dataclass(frozen=True)
class _List:
    """What the results of one SpectrumIdentificationList need from the rest of the file."""

    runs: dict[str, str]
    search: Search
    engine: str


@dataclass
class _Sequences:
    accessions: dict[str, str] = field(default_factory=dict)
    peptides: dict[str, MzidPeptide] = field(default_factory=dict)
    evidence: dict[str, tuple[str, bool, str]] = field(default_factory=dict)


class _Result(NamedTuple):
    data: str
    spectrum: str
    terms: tuple[str | None, ...]
    items: list[MzidItem]


class _Results(NamedTuple):
    within: _List
    results: list[_Result]
    accessions: dict[str, str]
    """Of the first result's parameters, by name."""


def read(reading: Reading) -> pa.Table:
    source = reading.source
    source.format, source.decoy_rule = "mzIdentML", "isDecoy"
    source.no_decoys_hint = (
        "The search had no decoys, or the export left them out. "
        "Give a separate decoy search with --decoys, or name an unusual tag with --decoy-pattern."
    )
    lists, pieces = read_either_way(reading, partial(_read_pieces, reading))
    table, values = gather(reading, pieces)
    source.engine = ", ".join(dict.fromkeys(item.engine for item in lists))
    if unlisted := pc.sum(pc.match_substring(table["proteins"], _UNLISTED)).as_py():
        source.warn(f"{unlisted:,} hits refer to proteins that the file does not list, so only isDecoy labels them.")
    fields = Fields(
        spectrum=table["spectrum"],
        run=run_names(table["run"]),
        charge=table["charge"],
        peptide=table["peptide"],
        modifications=table["modifications"],
        proteins=table["proteins"],
        is_decoy=to_numpy(table["is_decoy"]),
        mass_shift=table["mass_shift"],
        fixed=fixed.with_alkylation(table["fixed"], table["peptide"], table["modifications"])
        if any(item.search.declares_any for item in lists)
        else None,
        flags_can_be_wrong=True,
        row_per_protein=True,
    )
    others = filled_columns(table, "spectrum_title", "scan", "rank", "precursor_mz")
    return assemble(source, reading.settings, fields, values[source.score.name], [*values.items(), *others])


def _read_pieces(reading: Reading, fast: bool) -> tuple[list[_List], list[Piece]]:
    lists: dict[Element, _List] = {}

    def context(holder: Element) -> _List | None:
        if fast and holder.getroottree().getroot().get("version", "").startswith("1.0"):
            raise Unsure
        if local_name(holder) == "SpectrumIdentificationList" and holder not in lists:
            lists[holder] = _list_of(holder)
        return lists.get(holder)

    converters = (mzid_peptide, mzid_item) if fast else xml_reference.mzid_converters()
    sequences, pieces = _Sequences(), []
    for batch in (fast_batches if fast else reference_batches)(
        reading, Plan(_SECTIONS, context, partial(_convert, *converters))
    ):
        if isinstance(batch, _Sequences):
            sequences.accessions |= batch.accessions
            sequences.peptides |= batch.peptides
            sequences.evidence |= batch.evidence
            continue
        if not reading.source.scores and any(result.items for result in batch.results):
            offered = {name: scores.describe(name, accession) for name, accession in batch.accessions.items()}
            scores.choose(reading.source, reading.settings, offered)
        pieces.append(_resolve(reading, batch, sequences))
    return list(lists.values()), pieces


def _convert(
    peptide_of: Callable[[Element], MzidPeptide],
    item_of: Callable[[Element], MzidItem],
    within: _List | None,
    records: list[Element],
) -> _Sequences | _Results:
    found, results = _Sequences(), []
    accessions: dict[str, str] = {}
    for record in records:
        tag, get = record.tag, record.get
        try:
            if tag.endswith("PeptideEvidence"):
                protein = get("dBSequence_ref") or get("DBSequence_Ref") or get("DBSequence_ref") or ""
                found.evidence[record.attrib["id"]] = (
                    sys.intern(protein),
                    is_true(get("isDecoy")),
                    get("peptide_ref", ""),
                )
            elif tag.endswith("Peptide"):
                found.peptides[record.attrib["id"]] = peptide_of(record)
            elif tag.endswith("DBSequence"):
                found.accessions[record.attrib["id"]] = record.attrib["accession"].strip().partition(" ")[0]
            elif tag.endswith("SpectrumIdentificationResult"):
                items, terms = [], {}
                for part in record:
                    if part.tag.endswith("SpectrumIdentificationItem"):
                        items.append(item_of(part))
                        if not accessions:
                            valued = (
                                x for x in part if not math.isnan(number(x.get("value"))) or x.get("value") == "NaN"
                            )
                            accessions = {x.get("name", ""): x.get("accession", "") for x in valued} or {"": ""}
                    else:
                        terms[part.get("accession")] = part.get("value")
                data = get("spectraData_ref") or get("SpectraData_ref") or ""
                results.append(_Result(data, record.attrib["spectrumID"], tuple(map(terms.get, _RESULT_TERMS)), items))
        except (KeyError, ValueError) as error:
            raise bad_record(local_name(record), record, "id", error) from None
    return _Results(within, results, accessions) if within else found


def _resolve(reading: Reading, found: _Results, sequences: _Sequences) -> Piece:
    batch, score, search = Batch(), reading.source.score, found.within.search
    for result in found.results:
        items = result.items
        try:
            best = items and best_hits(
                items, [x.scores.get(score.name, math.nan) for x in items], lambda x: x.rank, score
            )
            batch.count(len(items), len(best))
            for item in best:
                evidence = [_look_up(sequences.evidence, x) if isinstance(x, str) else (*x, "") for x in item.evidence]
                peptide = _look_up(sequences.peptides, item.peptide or (evidence[0][2] if evidence else ""))
                proteins = dict.fromkeys([sequences.accessions.get(protein, _UNLISTED) for protein, _, _ in evidence])
                shift = round((item.observed_mz - item.calculated_mz) * (item.charge or 1), 6)
                batch.scores.append(item.scores)
                batch.rows.append((
                    found.within.runs.get(result.data) or found.within.runs.get("", result.data), result.spectrum,
                    *_describe(peptide, search), search.fixed, ";".join(proteins), *result.terms,
                    item.charge, item.rank, shift, item.observed_mz,
                    bool(evidence) and all(is_decoy for _, is_decoy, _ in evidence),
                ))  # fmt: skip
        except ValueError as error:
            raise bad_record("spectrum", {"": result.spectrum}, "", error) from error
    return batch.finish(_SCHEMA)


def _look_up(records: dict[str, Any], reference: str) -> Any:
    if reference not in records:
        raise ValueError(f"it refers to {reference!r}, which the SequenceCollection does not hold")
    return records[reference]


def _describe(peptide: MzidPeptide, search: Search) -> tuple[str, str]:
    sequence, masses, named = peptide.sequence, [], []
    for at, residue in peptide.substitutions:
        if 0 < at <= len(sequence):
            sequence = sequence[: at - 1] + residue[:1] + sequence[at:]
    for location, delta, labels in peptide.modifications:
        label = labels[0] if labels else ""
        if abs(delta) < 1e6 and (delta or not label):
            if location is None:
                named.append(Modification(None, name_of_shift(delta, tolerance(delta)), ""))
            else:
                masses.append((location, delta, tolerance(delta), label))
        else:
            named += from_label(sequence, location, label or "Unknown")
    return sequence, search.describe(sequence, masses, named)


def _list_of(holder: Element) -> _List:
    root = holder.getroottree().getroot()
    runs = {x.get("id"): x.get("location") or x.get("name") or x.get("id") for x in root.iter("{*}SpectraData")}
    if len(set(runs.values())) < len(runs):
        runs = {key: f"{location}#{key}" for key, location in runs.items()}
    if len(runs) == 1:
        runs[""] = next(iter(runs.values()))  # Comet refers to its one SpectraData by a wrong id.
    links = [{key.lower(): value for key, value in x.items()} for x in root.iter("{*}SpectrumIdentification")]
    wanted = {
        x.get("spectrumidentificationprotocol_ref")
        for x in links
        if x.get("spectrumidentificationlist_ref") == holder.get("id")
    }
    protocols = list(root.iter("{*}SpectrumIdentificationProtocol"))
    protocols = [protocol for protocol in protocols if protocol.get("id") in wanted] or protocols
    used = {x.get("analysisSoftware_ref") or x.get("AnalysisSoftware_ref") for x in protocols}
    software = [x for x in root.iter("{*}AnalysisSoftware") if x.get("id") in used] or list(
        root.iter("{*}AnalysisSoftware")
    )
    names = [
        next((p.get("name") for p in x.iterfind("{*}SoftwareName/*")), None) or x.get("name") or x.get("id")
        for x in software[:1]
    ]
    declared = [item for protocol in protocols for x in protocol.iter("{*}SearchModification") for item in _declared(x)]
    return _List(runs, Search(declared), next(filter(None, names), "unknown"))


def _declared(element: Element) -> list[Declared]:
    # Version 1.0 keeps the mass and the residues one level down.
    attributes = {key: value for part in (element, *element.iterfind("{*}ModParam")) for key, value in part.items()}
    accessions = [param.get("accession", "") for param in element.iter("{*}cvParam")]
    label = next(filter(is_modification_term, accessions), "")
    delta = number(attributes.get("massDelta"))
    if not 0 < abs(delta) < 1e6:
        delta = (psi_mod_mass(label) if label.startswith("MOD:") else mass_of(canonical_name(label))) or 0.0
    terminus, protein_only = next((_TERMINI[x] for x in accessions if x in _TERMINI), ("", False))
    is_fixed, declared = is_true(attributes.get("fixedMod")), []
    for word in attributes.get("residues", "").split() or ["."]:
        end = {"n-term": N_TERM, "c-term": C_TERM}.get(word.lower())
        for residue in "." if end else word:
            if residue != "." or end or terminus:
                declared.append(Declared(delta, residue.strip("."), end or terminus, is_fixed, protein_only, label))
    return declared
