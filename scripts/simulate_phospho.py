"""Writes phospho.fasta, .mgf, .truth.tsv and .comet.params: a small phosphoproteome whose sites are known."""

import re
from pathlib import Path

import numpy as np

from gcpsm.modifications.naming import RESIDUE_MASS, mass_of
from gcpsm.paper import spectra

PROTEINS, PRESENT, SPECTRA, FOREIGN = 400, 200, 3000, 0.15
SITE_ODDS = {"S": 6, "T": 2, "Y": 1.5}

random = np.random.default_rng(0)
database = {f"SIM{number:03d}": protein for number, protein in enumerate(spectra._proteome(PROTEINS, random), 1)}
elsewhere = spectra._digest(spectra._proteome(PROTEINS, random))
sample = []
for accession in list(database)[:PRESENT]:
    for peptide in spectra._digest([database[accession]]):
        odds = np.array([SITE_ODDS.get(residue, 0) for residue in peptide])
        is_modified = odds.any() and random.random() < 0.8
        sample.append((peptide, random.choice(len(peptide), p=odds / odds.sum()) if is_modified else None, accession))

peaks, answers = [], ["spectrum\tpeptide\tmodifications\tprotein\n"]
for scan in range(1, SPECTRA + 1):
    peptide, site, accession = sample[random.integers(len(sample))]
    if random.random() < FOREIGN:
        peptide, site, accession = elsewhere[random.integers(len(elsewhere))], None, ""
    masses = np.array([RESIDUE_MASS[residue] + (residue == "C") * mass_of("Carbamidomethyl") for residue in peptide])
    if site is not None:
        masses[site] += mass_of("Phospho")
    charge = int(random.integers(2, 4))
    title = f"phospho.{scan:05d}.{scan:05d}.{charge}"
    peaks.append(spectra._spectrum(title, scan, charge, masses, random))
    listed = "" if site is None else f"{site + 1},Phospho[{peptide[site]}]"
    answers.append(f"{title}\t{peptide}\t{listed}\t{accession}\n")

settings = spectra._COMET_SETTINGS.format(
    database="phospho.fasta", modifications="variable_mod01 = 79.966331 STYA 0 1 -1 0 0 0.0"
)
Path("phospho.comet.params").write_text(re.sub(r"num_output_lines = \d+", "num_output_lines = 3", settings))
Path("phospho.fasta").write_text("".join(f">{accession}\n{protein}\n" for accession, protein in database.items()))
Path("phospho.mgf").write_text("".join(peaks))
Path("phospho.truth.tsv").write_text("".join(answers))
