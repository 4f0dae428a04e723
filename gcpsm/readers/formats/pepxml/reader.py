"""From pepXML's queries to the PSM table."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from operator import attrgetter, methodcaller
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from gcpsm.modifications import fixed
from gcpsm.modifications.declared import Declared, Search
from gcpsm.modifications.naming import HYDROGEN, HYDROXYL, RESIDUE_MASS, tolerance
from gcpsm.modifications.vocabularies import C_TERM, N_TERM
from gcpsm.psms import scores
from gcpsm.psms.identity import run_names
from gcpsm.psms.precursors import PrecursorColumns
from gcpsm.psms.proteins import first_word
from gcpsm.psms.source import OUTSCORED, Score
from gcpsm.readers import feature_columns
from gcpsm.readers.assembly import Fields, assemble
from gcpsm.readers.files import Reading
from gcpsm.readers.formats.pepxml import through_pyteomics
from gcpsm.readers.formats.pepxml.records import PepxmlHit, measures, pepxml_hit
from gcpsm.readers.formats.pepxml.site_evidence import SiteEvidence, note_site_evidence
from gcpsm.readers.formats.pepxml.thinning import THINNED, thin
from gcpsm.readers.recognition import FileFormat, Head, has_root
from gcpsm.readers.xml.hits import (
    HitRows,
    Piece,
    bad_record,
    extra_columns,
    filled_columns,
    gather,
    keeps_lower_ranks,
    number,
    read_either_way,
    sets_lower_ranks_aside,
    top_hits,
    whole_number,
)
from gcpsm.readers.xml.stream import BadRecord, Element, Plan, fast_batches, local_name, reference_batches
from gcpsm.settings import Settings
from gcpsm.support.columns import Column, repeated, to_numpy
from gcpsm.support.hashing import hash_text, mix

_SECTIONS = {"msms_run_summary": ("spectrum_query",)}
_PROPHETS = ("peptideprophet", "interprophet")
_MSFRAGGER_WIDE_WINDOWS = ("1", "2", "3")  # Its data_type: DIA, GPF-DIA and DDA+.
_SCHEMA = pa.schema(
    [
        *((name, pa.string()) for name in ("run", "spectrum", "peptide", "modifications", "fixed", "proteins")),
        *((name, pa.int32()) for name in ("charge", "scan", "index", "hit_rank")),
        *((name, pa.float64()) for name in ("mass_shift", "precursor_neutral_mass", "retention_time_sec")),
        ("starts_query", pa.bool_()),
    ]
)


@dataclass(frozen=True)
class _Run:
    name: str
    engine: str
    decoy_prefix: str
    search: Search
    chimeric: bool
    """Whether a query's lower ranks are further peptides."""


class _Parsers(NamedTuple):
    """How one way of reading gets at a query's hits."""

    hits: Callable[[Element], list[Any]]
    whole: Callable[[Any], PepxmlHit]
    value: Callable[[Any, str], float]
    rank: Callable[[Any], Any]
    peptide: Callable[[Any], str]


def _read(reading: Reading, _head: Head) -> pa.Table:
    source = reading.source
    source.format = "pepXML"
    source.no_decoys_hint = (
        "The search had no decoys, or they were filtered out. "
        "Give a separate decoy search with --decoys, or name an unusual tag with --decoy-pattern."
    )
    runs, pieces = read_either_way(reading, partial(_read_pieces, reading))
    table, values = gather(reading, pieces)
    source.engine = ", ".join(dict.fromkeys(run.engine for run in runs))
    if any(run.chimeric for run in runs) and source.dropped[OUTSCORED] and not reading.settings.chimeric:
        source.warn("this search looked for several peptides in a spectrum, and only the best is kept. Add --chimeric.")
    fields = Fields(
        spectrum=_told_apart(reading, table),
        run=run_names(table["run"]),
        charge=table["charge"],
        peptide=table["peptide"],
        modifications=table["modifications"],
        proteins=table["proteins"],
        mass_shift=table["mass_shift"],
        fixed=fixed.with_alkylation(table["fixed"], table["peptide"], table["modifications"])
        if any(run.search.declares_any for run in runs)
        else None,
        decoy_prefixes=tuple(sorted({run.decoy_prefix for run in runs} - {""})),
    )
    if reading.settings.sites:
        note_site_evidence(source, pieces, table, fields)
    others = filled_columns(table, "scan", "hit_rank", "precursor_neutral_mass", "retention_time_sec")
    extras = extra_columns(table, values)
    columns = [*values.items(), *others, *extras.items()]
    psms = assemble(source, reading.settings, fields, values[source.score.name], columns)
    if not reading.settings.rescore:
        return psms
    source.extra_columns = list(extras)
    feature_columns.note_features(source, psms.column_names, (feature_columns.ANY,))
    return feature_columns.with_time(source, psms)


def _read_pieces(reading: Reading, fast: bool) -> tuple[list[_Run], list[Piece]]:
    runs: dict[Element, _Run] = {}

    def context(summary: Element) -> _Run:
        if summary not in runs:
            runs[summary] = _run_of(summary)
        return runs[summary]

    if fast:
        parsers = _Parsers(
            _hit_elements,
            pepxml_hit,
            _value_in_element,
            methodcaller("get", "hit_rank"),
            methodcaller("get", "peptide", ""),
        )
    else:
        hits = through_pyteomics.pepxml_hits()
        parsers = _Parsers(
            hits,
            lambda hit: hit,
            lambda hit, name: hit.scores.get(name, np.nan),
            attrgetter("rank"),
            attrgetter("peptide"),
        )
    _choose_score(reading)
    score, settings = reading.source.score, reading.settings
    lower_too = keeps_lower_ranks(settings) or sets_lower_ranks_aside(settings)
    convert = partial(_convert, parsers, score, settings)
    plan = Plan(_SECTIONS, context, convert) if lower_too else Plan(_SECTIONS, context, convert, partial(thin, score))
    pieces = list((fast_batches if fast else reference_batches)(reading, plan))
    return list(runs.values()), pieces


def _choose_score(reading: Reading) -> None:
    """By the first query's hits. The choice comes first, since only the best hits are kept."""

    def names(_: None, queries: list[Element]) -> list[str]:
        hits = next(filter(None, map(_hit_elements, queries)), [])
        found = [part.get("name") for hit in hits for part in hit.iterfind("{*}search_score")]
        found += [name for name in _PROPHETS for hit in hits if hit.find(f".//{{*}}{name}_result") is not None]
        return [name or "" for name in found] or [""] * len(hits)

    if not reading.source.scores:
        for found in reference_batches(reading, Plan(_SECTIONS, lambda _: None, names)):
            if found:
                scores.choose(reading.source, reading.settings, {name: scores.describe(name) for name in found})
                return


def _hit_elements(query: Element) -> list[Element]:
    return list(query.iter(query.tag[: -len("spectrum_query")] + "search_hit"))


def _value_in_element(hit: Element, name: str) -> float:
    if name in _PROPHETS:
        return pepxml_hit(hit).scores.get(name, np.nan)
    for part in reversed(hit):
        if part.get("name") == name and part.tag.endswith("search_score"):
            return number(part.get("value"))
    return np.nan


def _convert(parsers: _Parsers, score: Score, settings: Settings, run: _Run, queries: list[Element]) -> Piece:
    def described(hit: PepxmlHit) -> str:
        return run.search.describe(hit.peptide, [_shift(hit.peptide, *item) for item in hit.masses])

    batch, lower_too, with_measures = HitRows(), keeps_lower_ranks(settings), settings.rescore
    evidence = (
        SiteEvidence(score, parsers.peptide, lambda hit: described(parsers.whole(hit))) if settings.sites else None
    )
    for query in queries:
        if not query.tag.endswith("spectrum_query"):
            batch.counts[OUTSCORED] += int(query.get(THINNED, 0))
            continue
        try:
            hits = parsers.hits(query)
            values = [parsers.value(hit, score.name) for hit in hits]
            best = hits and top_hits(hits, values, parsers.rank, score, lower_too)
            batch.count(len(hits), len(best))
            title, get = query.attrib["spectrum"], query.get
            for place, hit in enumerate(map(parsers.whole, best)):
                modifications = described(hit)
                if evidence:
                    evidence.add(hit, hits if modifications and not lower_too else [], values)
                batch.scores.append(hit.scores)
                if with_measures:
                    batch.extras.append(measures(hit))
                batch.rows.append((
                    run.name or _run_in_title(title), title, hit.peptide, modifications, run.search.fixed,
                    ";".join([first_word(protein) for protein in hit.proteins]),
                    whole_number(get("assumed_charge")), whole_number(get("start_scan")), whole_number(get("index")),
                    hit.rank, hit.mass_shift, number(get("precursor_neutral_mass")), number(get("retention_time_sec")),
                    not place,
                ))  # fmt: skip
        except (KeyError, ValueError) as error:
            raise bad_record("spectrum_query", query, "spectrum", error) from error
    return evidence.added_to(batch.finish(_SCHEMA)) if evidence else batch.finish(_SCHEMA)


def _run_in_title(title: str) -> str:
    found = re.fullmatch(r"(.+)\.\d+\.\d+\.\d+", title)
    return found[1] if found else ""


def _shift(peptide: str, position: int, mass: float) -> tuple[int, float, float, str]:
    """pepXML gives the mass of the whole residue or terminal group."""
    if position == 0 or position > len(peptide):
        return position, *_less(mass, HYDROXYL if position else HYDROGEN), ""
    return position, *_less(mass, RESIDUE_MASS.get(peptide[position - 1] if position > 0 else "", mass)), ""


@lru_cache(maxsize=2**14)
def _less(mass: float, base: float) -> tuple[float, float]:
    if not abs(mass) < 1e6:
        raise ValueError(f"{mass} is not a modification's mass")
    within = tolerance(mass)
    return 0.0 if abs(mass - base) <= min(within, 0.01) else round(mass - base, 6), within


def _run_of(summary: Element) -> _Run:
    declared, engines, prefix, chimeric = [], [], "", False
    for search in summary.iterfind("{*}search_summary"):
        version = search.get("search_engine_version", "")
        engines.append("MSFragger" if "msfragger" in version.lower() else search.get("search_engine") or "unknown")
        for item in search:
            if local_name(item) in ("aminoacid_modification", "terminal_modification"):
                declared += _declared(item)
            elif local_name(item) == "parameter" and item.get("name") in ("decoy_prefix", "decoy-prefix"):
                prefix = item.get("value", "").strip()
            elif local_name(item) == "parameter" and item.get("name") == "data_type":
                chimeric = item.get("value", "").strip() in _MSFRAGGER_WIDE_WINDOWS
    name = summary.get("base_name", "")
    return _Run("" if name == "NA" else name, ", ".join(engines) or "unknown", prefix, Search(declared), chimeric)


def _declared(item: Element) -> list[Declared]:
    delta = number(item.get("massdiff"))
    if not abs(delta) < 1e6:
        raise BadRecord(f"the {local_name(item)} on line {item.sourceline} has no usable massdiff.")
    on_protein = item.get("protein_terminus", "").lower()
    if local_name(item) == "terminal_modification":
        end, protein_only = item.get("terminus", "").lower(), on_protein == "y" or on_protein == "c"
    else:
        end = item.get("peptide_terminus", "").lower()
        protein_only = not end and on_protein in ("n", "c")
        if protein_only:
            end = on_protein
    terminus = {"n": N_TERM, "c": C_TERM}.get(end, "")
    label = re.sub(r" \(.*\)$", "", item.get("description", ""))
    return [Declared(delta, item.get("aminoacid", ""), terminus, item.get("variable") == "N", protein_only, label)]


def _told_apart(reading: Reading, table: pa.Table) -> Column:
    """The spectrum names, with #2, #3... on further queries of one name, in the order of their index."""
    starts = np.flatnonzero(to_numpy(table["starts_query"]))
    keys = mix(hash_text(table["spectrum"]), hash_text(table["run"].dictionary_encode()))[starts]
    shared = np.flatnonzero(np.isin(keys, repeated(keys)))
    if not len(shared):
        return table["spectrum"]
    reading.source.warn(
        f"{len(shared):,} spectrum queries share a name with another. Each counts as a hypothesis of its own, "
        "so a spectrum that was searched twice counts twice."
    )
    names, ends = table["spectrum"].to_pylist(), np.append(starts[1:], len(table))
    seen: defaultdict[int, int] = defaultdict(int)
    for query in shared[np.argsort(to_numpy(table["index"])[starts[shared]], kind="stable")]:
        seen[keys[query]] += 1
        for row in range(starts[query], ends[query]) if seen[keys[query]] > 1 else ():
            names[row] += f"#{seen[keys[query]]}"
    return pa.array(names, pa.string())


FORMAT = FileFormat(
    "pepXML", has_root("msms_pipeline_analysis"), _read, precursors=(PrecursorColumns("precursor_neutral_mass"),)
)
