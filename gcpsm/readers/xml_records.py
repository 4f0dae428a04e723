"""The records that both ways of reading XML produce, and the fast way's making of them from elements."""

from typing import NamedTuple

from gcpsm.readers.xml_hits import number, whole_number
from gcpsm.readers.xml_stream import Element


class PepxmlHit(NamedTuple):
    rank: int | None
    peptide: str
    proteins: list[str]
    masses: list[tuple[int, float]]
    mass_shift: float
    scores: dict[str, float]


class MzidModification(NamedTuple):
    location: int | None
    delta: float
    """NaN where the file gives none."""
    labels: tuple[str, ...]
    """Its parameters' Unimod and PSI-MOD accessions."""


class MzidPeptide(NamedTuple):
    sequence: str
    modifications: tuple[MzidModification, ...]
    substitutions: tuple[tuple[int, str], ...]


class MzidItem(NamedTuple):
    rank: int | None
    charge: int | None
    peptide: str | None
    evidence: list[str | tuple[str, bool]]
    """References, or in version 1.0 the (protein reference, isDecoy) itself."""
    observed_mz: float
    calculated_mz: float
    scores: dict[str, float]


def is_true(value: object) -> bool:
    return str(value).strip().lower() in ("true", "1")


def is_modification_term(accession: str) -> bool:
    return accession.upper().startswith(("UNIMOD:", "MOD:"))


def pepxml_hit(hit: Element) -> PepxmlHit:
    attributes = hit.attrib
    peptide, proteins, masses, scores = attributes["peptide"], [attributes["protein"]], [], {}
    for part in hit:
        tag = part.tag
        if tag.endswith("search_score"):
            scores[part.get("name", "")] = number(part.get("value"))
        elif tag.endswith("alternative_protein"):
            proteins.append(part.attrib["protein"])
        elif tag.endswith("modification_info"):
            for end, position in (("mod_nterm_mass", 0), ("mod_cterm_mass", len(peptide) + 1)):
                if (mass := part.get(end)) is not None:
                    masses.append((position, float(mass)))
            for item in part:
                if item.tag.endswith("mod_aminoacid_mass"):
                    masses.append((int(item.attrib["position"]), float(item.attrib["mass"])))
        elif tag.endswith("analysis_result"):
            for item in part:
                if item.tag.endswith(("peptideprophet_result", "interprophet_result")):
                    scores[item.tag.rpartition("}")[2].removesuffix("_result")] = number(item.get("probability"))
    return PepxmlHit(whole_number(hit.get("hit_rank")), peptide, proteins, masses, number(hit.get("massdiff")), scores)


def mzid_peptide(peptide: Element) -> MzidPeptide:
    sequence, modifications, substitutions = "", [], []
    for part in peptide:
        tag = part.tag
        if tag.endswith("eptideSequence"):
            sequence = (part.text or "").strip()
        elif tag.endswith("SubstitutionModification"):
            substitutions.append((int(part.get("location", 0)), part.attrib["replacementResidue"]))
        elif tag.endswith("Modification"):
            labels = tuple(filter(is_modification_term, (param.get("accession", "") for param in part)))
            location, delta = whole_number(part.get("location")), number(part.get("monoisotopicMassDelta"))
            modifications.append(MzidModification(location, delta, labels))
    return MzidPeptide(sequence, tuple(modifications), tuple(substitutions))


def mzid_item(item: Element) -> MzidItem:
    evidence: list[str | tuple[str, bool]] = []
    scores: dict[str, float] = {}
    for part in item:
        if (name := part.get("name")) is not None:
            scores.setdefault(name, number(part.get("value")))
        elif part.tag.endswith("PeptideEvidenceRef"):
            evidence.append(part.attrib["peptideEvidence_ref"])
    get = item.get
    return MzidItem(
        whole_number(get("rank")),
        whole_number(get("chargeState")),
        get("peptide_ref"),
        evidence,
        number(get("experimentalMassToCharge")),
        number(get("calculatedMassToCharge")),
        scores,
    )
