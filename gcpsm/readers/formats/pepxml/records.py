"""The hits that both ways of reading pepXML produce, and the fast way's making of them from elements."""

from typing import NamedTuple

from gcpsm.readers.xml.hits import number, whole_number
from gcpsm.readers.xml.stream import Element


class PepxmlHit(NamedTuple):
    rank: int | None
    peptide: str
    proteins: list[str]
    masses: list[tuple[int, float]]
    mass_shift: float
    scores: dict[str, float]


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
