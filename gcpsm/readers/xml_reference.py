"""The reference way of making records from XML elements: through pyteomics, with no network and no index."""

import io
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from gcpsm.readers import mzid_records
from gcpsm.readers.mzid_records import Records, decoy_flag, is_modification_term, is_numeric
from gcpsm.readers.pepxml_records import PepxmlHit
from gcpsm.readers.xml_hits import Batch, bad_record, number, whole_number
from gcpsm.readers.xml_stream import Element, local_name

_Info = dict[Any, Any]


def _converter(parser: Any, root: str, **options: Any) -> Callable[[Element], _Info]:
    """pyteomics' conversion of one element.

    gcpsm walks the file itself, to know each record's run and to guard the parser.
    """
    from pyteomics.auxiliary import PyteomicsError

    reader = parser(io.BytesIO(root.encode()), use_index=False, read_schema=False, **options)

    def convert(element: Element) -> _Info:
        try:
            return dict(reader._get_info_smart(element))
        except (PyteomicsError, TypeError, AttributeError, IndexError, OverflowError, NotImplementedError) as error:
            raise ValueError(
                f"pyteomics cannot read its {local_name(element)}: {getattr(error, 'message', error)}"
            ) from None

    return convert


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def pepxml_hits() -> Callable[[Element], list[PepxmlHit]]:
    from pyteomics.pepxml import PepXML

    convert = _converter(PepXML, "<msms_pipeline_analysis/>")

    def hit_of(element: Element) -> PepxmlHit:
        info = convert(element)
        scores: dict[str, float] = {}
        for listed in _listed(info.get("search_score")):
            scores |= {str(name): number(value) for name, value in listed.items()}
        for result in _listed(info.get("analysis_result")):
            for name in ("peptideprophet", "interprophet"):
                for prophet in _listed(result.get(f"{name}_result")):
                    scores[name] = number(prophet.get("probability"))
        proteins = [protein["protein"] if isinstance(protein, dict) else protein for protein in info["proteins"]]
        masses = [(int(item["position"]), float(item["mass"])) for item in info["modifications"]]
        rank = whole_number(info.get("hit_rank"))
        return PepxmlHit(rank, info["peptide"], proteins, masses, number(info.get("massdiff")), scores)

    return lambda query: [hit_of(hit) for hit in query.iter("{*}search_hit")]


@cache
def _mzid_converter() -> Callable[[Element], _Info]:
    from pyteomics.mzid import MzIdentML

    # pyteomics wants a vocabulary only to type values, and would download one. This one also takes unknown terms.
    vocabulary: Any = defaultdict(lambda: SimpleNamespace(relationship=(), name=""))
    return _converter(MzIdentML, '<MzIdentML version="1.2.0"/>', retrieve_refs=False, cv=vocabulary)


def mzid_tables(records: list[Element]) -> Records:
    proteins, peptides, evidence, items = Batch(), Batch(), Batch(), Batch()
    sizes: list[int] = []
    accessions: dict[str, str] = {}
    for record in records:
        kind, given = local_name(record), record.attrib
        try:
            if kind == "DBSequence":
                proteins.rows.append((given["id"], given["accession"]))
            elif kind == "Peptide":
                peptides.rows.append((given["id"], *_peptide(_mzid_converter()(record))))
            elif kind == "PeptideEvidence":
                protein = _any_of(given, mzid_records.PROTEIN_REFERENCE)
                evidence.rows.append((given["id"], protein, decoy_flag(given.get("isDecoy")), given.get("peptide_ref")))
            elif kind == "SpectrumIdentificationResult":
                own = record.findall("{*}SpectrumIdentificationItem")
                if own and not any(sizes):
                    accessions = {
                        x.get("name", ""): x.get("accession", "") for x in own[0] if is_numeric(x.get("value"))
                    }
                sizes.append(len(own))
                terms = {x.get("accession"): x.get("value") for x in reversed(record.findall("{*}cvParam"))}
                shared = _any_of(given, mzid_records.DATA_REFERENCE), given["spectrumID"]
                for item in map(_mzid_converter(), own):
                    row = _item(item, evidence)
                    items.rows.append((*shared, *map(terms.get, mzid_records.RESULT_TERMS.values()), *row))
                    items.scores.append(_scores(item))
        except (KeyError, ValueError, AttributeError, TypeError) as error:
            raise bad_record(kind, record, "id", error) from None
    return Records(
        proteins.finish(mzid_records.PROTEINS).table,
        peptides.finish(mzid_records.PEPTIDES).table,
        evidence.finish(mzid_records.EVIDENCE).table,
        items.finish(mzid_records.ITEMS).table,
        np.array(sizes, np.int64),
        accessions,
    )


def _any_of(given: _Info, spellings: tuple[str, ...]) -> Any:
    return next(filter(None, map(given.get, spellings)), None)


def _peptide(info: _Info) -> tuple[Any, ...]:
    def modification(given: _Info) -> tuple[Any, ...]:
        accessions = (getattr(term, "accession", None) or "" for term in (given.get("name"), *given))
        label = next(filter(is_modification_term, accessions), "")
        return whole_number(given.get("location")), number(given.get("monoisotopicMassDelta")), label

    sequence = info.get("PeptideSequence", info.get("peptideSequence"))
    replaced = _listed(info.get("SubstitutionModification"))
    return (
        sequence if isinstance(sequence, str) else "",
        [modification(given) for given in _listed(info.get("Modification"))],
        [(whole_number(given.get("location")), given["replacementResidue"]) for given in replaced],
    )


def _item(info: _Info, evidence: Batch) -> tuple[Any, ...]:
    """Version 1.0 has the evidence inside the item. It is added to `evidence`, under an id made of its content."""
    references = [reference["peptideEvidence_ref"] for reference in _listed(info.get("PeptideEvidenceRef"))]
    for inside in _listed(info.get("PeptideEvidence")):
        protein, is_decoy = _any_of(inside, mzid_records.PROTEIN_REFERENCE), decoy_flag(inside.get("isDecoy"))
        references.append(f"\0{protein} {is_decoy}")
        evidence.rows.append((references[-1], protein, is_decoy, None))
    return (
        info.get("peptide_ref", info.get("Peptide_ref")),
        references,
        whole_number(info.get("rank")),
        whole_number(info.get("chargeState")),
        number(info.get("experimentalMassToCharge")),
        number(info.get("calculatedMassToCharge")),
    )


def _scores(info: _Info) -> dict[str, float]:
    return {str(key): number(_listed(x)[0]) for key, x in info.items() if hasattr(key, "accession") and x != []}
