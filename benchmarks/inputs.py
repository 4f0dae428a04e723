"""Seeded benchmark inputs, laid out as the engines write them. Large ones repeat a block under new run names."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from gcpsm.paper import pfind_model
from gcpsm.writers.staging import Staging

_QUERIES_PER_RUN = 10_000
_KINDS = [("M", "Oxidation", 35, 15.994915, 147.0354), ("S", "Phospho", 21, 79.966331, 166.998359)]


def _hits(count, seed):
    """(peptide, modification index or None, is_decoy, goodness): a third of them right."""
    random = np.random.default_rng(seed)
    right = random.random(count) < 1 / 3
    letters = random.choice(list("ADEFGHILNPQTVWY"), (count, 20)).tolist()
    kinds = random.choice([0, 1, None], count, p=[0.15, 0.15, 0.7])
    peptides = [f"AMS{''.join(x[:n])}K" for x, n in zip(letters, random.integers(4, 20, count), strict=True)]
    decoys, goodness = ~right & (random.random(count) < 0.5), random.normal(size=count) + 3.5 * right
    return list(zip(peptides, kinds, decoys.tolist(), goodness.tolist(), strict=True))


def _comet_hit(rank, peptide, kind, is_decoy, goodness):
    modification = ""
    if kind is not None:
        *_, delta, mass = _KINDS[kind]
        modification = (
            f'    <modification_info modified_peptide="{peptide}">\n'
            f'     <mod_aminoacid_mass position="{kind + 2}" mass="{mass}" variable="{delta}" source="param"/>\n'
            "    </modification_info>\n"
        )
    scores = {"xcorr": f"{2 + goodness / 3:.3f}", "deltacn": "0.143", "deltacnstar": "0.000", "spscore": "329.4"}
    scores |= {"sprank": rank, "expect": f"{10**-goodness:.2E}"}
    return (
        f'   <search_hit hit_rank="{rank}" peptide="{peptide}" peptide_prev_aa="K" peptide_next_aa="I" '
        f'protein="{"DECOY_" if is_decoy else ""}sp|P{peptide[3:6]}|SIM" num_tot_proteins="1" num_matched_ions="15" '
        'tot_num_ions="18" calc_neutral_pep_mass="1232.618973" massdiff="0.003559" num_tol_term="2" '
        f'num_missed_cleavages="1" num_matched_peptides="754">\n{modification}'
        + "".join(f'    <search_score name="{name}" value="{value}"/>\n' for name, value in scores.items())
        + "   </search_hit>\n"
    )


def pepxml(path: Path, megabytes: float) -> None:
    """Comet, with five ranks."""
    hits, queries = _hits(5 * _QUERIES_PER_RUN, 1), []
    for scan in range(_QUERIES_PER_RUN):
        best = hits[5 * scan][3]
        ranked = (_comet_hit(rank + 1, *hits[5 * scan + rank][:3], best - 0.3 * rank) for rank in range(5))
        queries.append(
            f' <spectrum_query spectrum="@.{scan:05d}.{scan:05d}.2" start_scan="{scan}" end_scan="{scan}" '
            f'precursor_neutral_mass="1232.622532" assumed_charge="2" index="{scan}" retention_time_sec="5000.1">\n'
            f"  <search_result>\n{''.join(ranked)}  </search_result>\n </spectrum_query>\n"
        )
    declared = "".join(
        f'  <aminoacid_modification aminoacid="{site}" massdiff="{delta}" mass="{mass}" variable="Y"/>\n'
        for site, _, _, delta, mass in _KINDS
    )
    wanted = round(megabytes * 1e6 / (sum(map(len, queries)) / len(queries)))
    with path.open("w") as file:
        file.write(
            '<?xml version="1.0"?>\n<msms_pipeline_analysis xmlns="http://regis-web.systemsbiology.net/pepXML">\n'
        )
        for start in range(0, wanted, _QUERIES_PER_RUN):
            file.write(
                f'<msms_run_summary base_name="run{start}" raw_data_type="raw" raw_data=".mzML">\n'
                f' <search_summary search_engine="Comet" search_id="1">\n{declared} </search_summary>\n'
                + "".join(queries[: wanted - start]).replace("@", f"run{start}")
                + "</msms_run_summary>\n"
            )
        file.write("</msms_pipeline_analysis>\n")


def mzid(path: Path, megabytes: float) -> None:
    """MS-GF+, with one hit and one peptide for each spectrum."""
    hits = _hits(round(megabytes * 1e6 / 1890), 2)
    pad, proteins = " " * 12, 20_000

    def param(indent, accession, name, value):
        return f'{indent}<cvParam accession="{accession}" cvRef="PSI-MS" value="{value}" name="{name}"/>\n'

    with path.open("w") as file:
        file.write('<?xml version="1.0"?>\n<MzIdentML id="MS-GF+" version="1.1.0" ')
        file.write('xmlns="http://psidev.info/psi/pi/mzIdentML/1.1">\n<SequenceCollection>\n')
        for n in range(2 * proteins):
            file.write(
                f'    <DBSequence accession="{"XXX_" if n % 2 else ""}SO_{n}" searchDatabase_ref="DB" id="DBSeq{n}"/>\n'
            )
        for n, (peptide, kind, _, _) in enumerate(hits):
            file.write(f'    <Peptide id="Pep{n}">\n        <PeptideSequence>{peptide}</PeptideSequence>\n')
            if kind is not None:
                _, name, accession, delta, _ = _KINDS[kind]
                file.write(
                    f'        <Modification monoisotopicMassDelta="{delta}" location="{kind + 2}">\n'
                    f'{pad}<cvParam accession="UNIMOD:{accession}" cvRef="UNIMOD" name="{name}"/>\n'
                    "        </Modification>\n"
                )
            file.write("    </Peptide>\n")
        for n, (_, _, is_decoy, _) in enumerate(hits):
            file.write(
                f'    <PeptideEvidence isDecoy="{str(is_decoy).lower()}" post="E" pre="R" end="713" start="684" '
                f'peptide_ref="Pep{n}" dBSequence_ref="DBSeq{n % proteins * 2 + is_decoy}" id="PepEv_{n}"/>\n'
            )
        file.write(
            '</SequenceCollection>\n<DataCollection><Inputs><SpectraData location="run.mzML" id="SID_1"/></Inputs>\n'
        )
        file.write('<AnalysisData><SpectrumIdentificationList id="SI_LIST_1">\n')
        for n, (_, _, _, goodness) in enumerate(hits):
            scores = {
                "RawScore": (49, round(40 * goodness)),
                "DeNovoScore": (50, 302),
                "SpecEValue": (52, f"{10 ** (-8 - goodness):.7E}"),
                "EValue": (53, f"{10 ** (-1 - goodness):.7E}"),
                "QValue": (54, 0.0),
                "PepQValue": (55, 0.0),
            }
            file.write(
                f'{pad}<SpectrumIdentificationResult spectraData_ref="SID_1" spectrumID="index={n}" id="SIR_{n}">\n'
                f'{pad}    <SpectrumIdentificationItem passThreshold="true" rank="1" peptide_ref="Pep{n}" '
                'calculatedMassToCharge="1103.847412109375" experimentalMassToCharge="1103.8494873046875" '
                f'chargeState="3" id="SII_{n}_1">\n{pad}        <PeptideEvidenceRef peptideEvidence_ref="PepEv_{n}"/>\n'
                + "".join(
                    param(" " * 20, f"MS:10020{x}", f"MS-GF:{name}", value) for name, (x, value) in scores.items()
                )
                + f'{pad}        <userParam value="0" name="IsotopeError"/>\n'
                f'{pad}        <userParam value="HCD" name="AssumedDissociationMethod"/>\n'
                f"{pad}    </SpectrumIdentificationItem>\n{param(' ' * 16, 'MS:1001115', 'scan number(s)', n)}"
                f"{pad}</SpectrumIdentificationResult>\n"
            )
        file.write("</SpectrumIdentificationList></AnalysisData></DataCollection></MzIdentML>\n")


def scores(rows: int, seed: int):
    """Scores, target labels and 13 groups, with 30% right matches."""
    random = np.random.default_rng(seed)
    right, groups = random.random(rows) < 0.3, random.integers(13, size=rows)
    return random.normal(size=rows) + 3.5 * right + 0.1 * groups, right | (random.random(rows) < 0.5), groups


def psm_table(rows: int, seed: int) -> pa.Table:
    values, is_target, _ = scores(rows, seed)
    random, pool = np.random.default_rng(seed), _hits(50_000, 3)
    picks = random.integers(len(pool), size=rows)
    listed = ["" if kind is None else f"{kind + 2},{_KINDS[kind][1]}[{_KINDS[kind][0]}]" for _, kind, _, _ in pool]
    return pa.table(
        {
            "run": pa.repeat(f"run{seed}", rows),
            "spectrum": pc.binary_join_element_wise("scan=", pa.array(np.arange(rows)).cast(pa.string()), ""),
            "charge": random.integers(2, 5, rows),
            "peptide": pa.array([peptide for peptide, *_ in pool]).take(picks),
            "modifications": pa.array(listed).take(picks),
            "proteins": pa.array([f"sp|P{n % 20000:05d}|SIM" for n in range(len(pool))]).take(picks),
            "is_decoy": ~is_target,
            "score": values.round(6),
        }
    )


def tsv(path: Path, rows: float) -> None:
    table = psm_table(int(rows), 4)
    with path.open("wb") as file:
        file.write("\t".join(table.column_names).encode() + b"\n")
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
        pyarrow.csv.write_csv(table, file, options)


def parquets(folder: Path, rows: float) -> None:
    folder.mkdir()
    for number in range(200):
        pyarrow.parquet.write_table(psm_table(int(rows) // 200, number), folder / f"run{number}.parquet")


def pfind(path: Path, rows: float, wide_every: int = 0) -> None:
    """With `wide_every` 1, all rows have 27 fields. With 2, every other one has."""
    random, block = np.random.default_rng(5), min(int(rows), 250_000)
    with Staging(str(path), []) as staging:
        pfind_model.write(staging, pfind_model.draw(pfind_model.Model.load(), block, 0.625, random), "@", random)
    header, *lines = staging.paths[0].read_text().splitlines()
    surplus = "\t0\t0\t0\t262143\t0\t0\t0\t32"
    text = "".join(
        f"{line}{surplus}\n" if wide_every and n % wide_every == 0 else f"{line}\n" for n, line in enumerate(lines)
    )
    with path.open("w") as file:
        file.write(header + "\n")
        file.writelines(text.replace("@", f"sample_fraction{run}") for run in range(int(rows) // block))
    for made in staging.paths:
        made.unlink()


def pin_with_features(path: Path, rows: float) -> None:
    """A PIN with a score and 20 features, half of which tell right matches from wrong ones."""
    random, block = np.random.default_rng(6), min(int(rows), 250_000)
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    with path.open("wb") as file:
        for run in range(int(rows) // block):
            peptides, _, is_decoy, goodness = zip(*_hits(block, run), strict=True)
            right, scans = np.array(goodness) > 1.75, pa.array(np.arange(block)).cast(pa.string())
            columns = {
                "SpecId": pc.binary_join_element_wise(f"run{run}", scans, "2_1", "_"),
                "Label": np.where(is_decoy, -1, 1),
                "ScanNr": scans,
                "Xcorr": np.round(goodness, 5),
                **{f"feature{n}": (random.normal(size=block) + 0.5 * right * (n % 2)).round(5) for n in range(20)},
                "Peptide": [f"K.{peptide}.A" for peptide in peptides],
                "Proteins": [f"sp|P{n:05d}|SIM" for n in random.integers(20_000, size=block)],
            }
            if not run:
                file.write("\t".join(columns).encode() + b"\n")
            pyarrow.csv.write_csv(pa.table(columns), file, options)
