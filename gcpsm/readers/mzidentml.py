"""mzIdentML 1.0 to 1.3. One hypothesis is one spectrum of one SpectraData, over all lists."""

import math
from collections import Counter
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.columns import Column, as_text, constant, first_true, map_distinct, to_numpy, whole
from gcpsm.modifications import fixed
from gcpsm.modifications.declared import Search
from gcpsm.modifications.naming import from_label, name_of_shift, tolerance
from gcpsm.modifications.notation import Modification
from gcpsm.readers import mzid_records, scores, xml_reference
from gcpsm.readers.assembly import Fields, assemble, run_names
from gcpsm.readers.files import Reading
from gcpsm.readers.mzid_protocol import Protocol, protocol_of
from gcpsm.readers.mzid_records import Records
from gcpsm.readers.xml_hits import Piece, bad_record, best_hits, filled_columns, gather, read_either_way
from gcpsm.readers.xml_stream import Element, Plan, Unsure, fast_batches, local_name, reference_batches
from gcpsm.table import NO_HIT, OUTSCORED, Score, stack

_SECTIONS = {
    "SequenceCollection": ("DBSequence", "Peptide", "PeptideEvidence"),
    "SpectrumIdentificationList": ("SpectrumIdentificationResult",),
    "ProteinDetectionList": ("ProteinAmbiguityGroup",),
}
_UNLISTED = "(unlisted)"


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


def _read_pieces(reading: Reading, fast: bool) -> tuple[list[Protocol], list[Piece]]:
    protocols: dict[Element, Protocol] = {}

    def context(holder: Element) -> Protocol | None:
        if fast and holder.getroottree().getroot().get("version", "").startswith("1.0"):
            raise Unsure
        if local_name(holder) == "SpectrumIdentificationList" and holder not in protocols:
            protocols[holder] = protocol_of(holder)
        return protocols.get(holder)

    plan: Plan[Protocol | None, tuple[Protocol | None, Records]] = Plan(
        _SECTIONS,
        context,
        lambda protocol, records: (protocol, xml_reference.mzid_tables(records)),
        scan=lambda protocol, piece: (protocol, mzid_records.scan(piece, of_results=protocol is not None)),
    )
    sequences = [mzid_records.NO_RECORDS[:3]]
    kept: dict[Protocol, list[Piece]] = {}
    for protocol, records in (fast_batches if fast else reference_batches)(reading, plan):
        sequences.append(records[:3])
        if not reading.source.scores and len(records.items):
            offered = {name: scores.describe(name, accession) for name, accession in records.accessions.items()}
            scores.choose(reading.source, reading.settings, offered)
        if protocol:
            kept.setdefault(protocol, []).append(_best_items(records, reading.source.score))
    proteins, peptides, evidence = (pa.concat_tables(x).combine_chunks() for x in zip(*sequences, strict=True))
    return list(protocols.values()), [
        Piece(
            _resolve(stack([piece.table for piece in pieces]), protocol, proteins, peptides, evidence),
            sum((piece.counts for piece in pieces), Counter()),
        )
        for protocol, pieces in kept.items()
    ]


def _best_items(records: Records, score: Score) -> Piece:
    items, sizes, name = records.items, records.sizes, f"score:{score.name}"
    values = to_numpy(items[name]) if name in items.column_names else np.full(len(items), np.nan)
    keep = (np.repeat(sizes, sizes) == 1) & ~np.isnan(values)
    if not keep.all():
        listed, ranks, starts = values.tolist(), items["rank"].to_pylist(), np.cumsum(sizes) - sizes
        for start, size in zip(starts.tolist(), sizes.tolist(), strict=True):
            try:
                if size and not keep[start]:
                    rows = range(start, start + size)
                    keep[best_hits(rows, listed[start : start + size], ranks.__getitem__, score)] = True
            except ValueError as error:
                raise _bad_spectrum(items, start, error) from error
    counts = Counter({OUTSCORED: int(np.count_nonzero(~keep)), NO_HIT: int(np.count_nonzero(sizes == 0))})
    return Piece(items.filter(keep), counts)


def _resolve(
    items: pa.Table, protocol: Protocol, proteins: pa.Table, peptides: pa.Table, evidence: pa.Table
) -> pa.Table:
    """The items with their references followed."""

    def look_up(references: Column, records: pa.Table, referrers: Column) -> Column:
        rows = pc.index_in(references, records["id"])
        if (lost := first_true(rows.is_null())) is not None:
            cause = f"it refers to {references[lost].as_py()!r}, which the SequenceCollection does not hold"
            raise _bad_spectrum(items, int(referrers[lost]), ValueError(cause))
        return rows

    references = whole(items["evidence"])
    owners = to_numpy(pc.list_parent_indices(references))
    found = evidence.take(look_up(references.flatten(), evidence, owners))
    listed, decoys = (np.bincount(x, minlength=len(items)) for x in (owners, owners[to_numpy(found["is_decoy"])]))
    firsts = np.cumsum(listed) - listed
    by_evidence = found["peptide"].take(pa.array(firsts, mask=listed == 0))
    named = as_text(pc.if_else(pc.equal(as_text(items["peptide"]), ""), by_evidence, items["peptide"]))
    used, places = np.unique(to_numpy(look_up(named, peptides, range(len(items)))), return_inverse=True)
    try:
        sequences, modifications = _describe_all(peptides.take(used), protocol.search)
    except _BadPeptide as error:
        raise _bad_spectrum(items, int(np.argmax(places == error.row)), error) from None
    shifts = to_numpy(items["precursor_mz"]) - to_numpy(items["calculated_mz"])
    charges = to_numpy(items["charge"].fill_null(0))
    resolved = {
        "run": map_distinct(lambda data: protocol.runs.get(data) or protocol.runs.get("") or data, items["data"]),
        "peptide": sequences.take(places),
        "modifications": modifications.take(places),
        "fixed": constant(protocol.search.fixed, len(items)),
        "proteins": _accessions(found["protein"], owners, len(items), proteins),
        "is_decoy": pa.array((listed > 0) & (decoys == listed)),
        "mass_shift": pa.array(np.round(shifts * np.where(charges, charges, 1), 6), from_pandas=True),
        "precursor_mz": pa.array(to_numpy(items["precursor_mz"]), from_pandas=True),
    }
    return pa.table({name: items[name] for name in items.column_names if name != "evidence"} | resolved)


def _bad_spectrum(items: pa.Table, row: int, error: Exception) -> Exception:
    return bad_record("spectrum", {"": items["spectrum"][row].as_py()}, "", error)


def _accessions(references: Column, owners: Column, count: int, proteins: pa.Table) -> Column:
    """Each owner's distinct accessions, joined."""
    first_words = pc.replace_substring_regex(pc.utf8_trim_whitespace(proteins["accession"]), r"(?s) .*", "")
    names = whole(first_words.take(pc.index_in(references, proteins["id"])).fill_null(_UNLISTED))
    codes = to_numpy(names.dictionary_encode().indices)
    rows = np.sort(np.unique(owners.astype(np.int64) << 32 | codes, return_index=True)[1])
    offsets = np.searchsorted(owners[rows], np.arange(count + 1)).astype(np.int32)
    return pc.binary_join(pa.ListArray.from_arrays(offsets, names.take(rows)), ";")


class _BadPeptide(ValueError):
    def __init__(self, cause: ValueError, row: int) -> None:
        super().__init__(str(cause))
        self.row = row


def _describe_all(peptides: pa.Table, search: Search) -> tuple[Column, Column]:
    """The peptides' sequences, after any substitution, and their modifications as text."""
    sequences, texts = peptides["sequence"].to_pylist(), [""] * len(peptides)
    for row, location, residue in _flat(peptides["substitutions"]):
        if 0 < (at := location or 0) <= len(sequences[row]):
            sequences[row] = sequences[row][: at - 1] + residue[:1] + sequences[row][at:]
    listed: dict[int, list[tuple[int | None, float | None, str]]] = {}
    for row, location, delta, label in _flat(peptides["modifications"]):
        listed.setdefault(row, []).append((location, delta, label))
    for row in range(len(peptides)) if search.has_fixed else listed:
        try:
            texts[row] = _describe(sequences[row], listed.get(row, []), search)
        except ValueError as error:
            raise _BadPeptide(error, row) from None
    return pa.array(sequences, pa.string()), pa.array(texts, pa.string())


def _flat(lists: Column) -> Column:
    """(row, field, field...) for each struct in a column of lists."""
    columns = [pc.list_parent_indices(whole(lists)), *whole(lists).flatten().flatten()]
    return zip(*(column.to_pylist() for column in columns), strict=True)


def _describe(sequence: str, listed: list[tuple[int | None, float | None, str]], search: Search) -> str:
    masses, named = [], []
    for location, given, label in listed:
        delta = math.nan if given is None else given
        if abs(delta) < 1e6 and (delta or not label):
            if location is None:
                named.append(Modification(None, name_of_shift(delta, tolerance(delta)), ""))
            else:
                masses.append((location, delta, tolerance(delta), label))
        else:
            named += from_label(sequence, location, label or "Unknown")
    return search.describe(sequence, masses, named)
