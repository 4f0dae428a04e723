"""The reference way of making records from XML elements: through pyteomics, with no network and no index."""

import io
from collections import defaultdict
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from gcpsm.readers.xml_hits import number, whole_number
from gcpsm.readers.xml_records import MzidItem, MzidModification, MzidPeptide, PepxmlHit, is_modification_term, is_true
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


def mzid_converters() -> tuple[Callable[[Element], MzidPeptide], Callable[[Element], MzidItem]]:
    from pyteomics.mzid import MzIdentML

    # pyteomics wants a vocabulary only to type values, and would download one. This one also takes unknown terms.
    vocabulary: Any = defaultdict(lambda: SimpleNamespace(relationship=(), name=""))
    convert = _converter(MzIdentML, '<MzIdentML version="1.2.0"/>', retrieve_refs=False, cv=vocabulary)

    def modification_of(info: _Info) -> MzidModification:
        accessions = (getattr(term, "accession", None) or "" for term in (info.get("name"), *info))
        labels = tuple(filter(is_modification_term, accessions))
        return MzidModification(whole_number(info.get("location")), number(info.get("monoisotopicMassDelta")), labels)

    def peptide_of(element: Element) -> MzidPeptide:
        info = convert(element)
        sequence = info.get("PeptideSequence", info.get("peptideSequence"))
        return MzidPeptide(
            sequence if isinstance(sequence, str) else "",
            tuple(map(modification_of, _listed(info.get("Modification")))),
            tuple(
                (int(x.get("location", 0)), x["replacementResidue"])
                for x in _listed(info.get("SubstitutionModification"))
            ),
        )

    def item_of(element: Element) -> MzidItem:
        info = convert(element)
        evidence = [reference["peptideEvidence_ref"] for reference in _listed(info.get("PeptideEvidenceRef"))]
        evidence += [
            (x.get("DBSequence_Ref", ""), is_true(x.get("isDecoy"))) for x in _listed(info.get("PeptideEvidence"))
        ]
        return MzidItem(
            whole_number(info.get("rank")),
            whole_number(info.get("chargeState")),
            info.get("peptide_ref", info.get("Peptide_ref")),
            evidence,
            number(info.get("experimentalMassToCharge")),
            number(info.get("calculatedMassToCharge")),
            {
                str(name): number(_listed(value)[0])
                for name, value in info.items()
                if hasattr(name, "accession") and value != []
            },
        )

    return peptide_of, item_of
