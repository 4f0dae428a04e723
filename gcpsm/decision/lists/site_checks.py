"""What --sites and --decoy-residue ask for, against what the input has. In a batch, a refusal is only a warning."""

from collections.abc import Mapping

import numpy as np

from gcpsm.decision.lists.materials import Materials
from gcpsm.errors import UsageError, some_of
from gcpsm.loading.sites.placements import UNPLACED, Localised, Placements, residue_name
from gcpsm.modifications.naming import mass_of, tolerance
from gcpsm.modifications.notation import split_kind
from gcpsm.modifications.wanted import asks_for, counted_as, only_on

_ENOUGH_TO_JUDGE = 200


def check_names(materials: Materials, found: Mapping[str, Localised]) -> list[str]:
    sources = materials.search.psms.sources
    fixed = sorted({kind for source in sources for kind in source.fixed_modifications})
    variable = sorted({kind for source in sources for kind in source.modifications} - set(fixed))
    present = [
        (name, residue_name(code))
        for name, localised in found.items()
        for code in np.flatnonzero(np.bincount(localised.placements.residues)).tolist()
    ]
    has = (
        f"Its variable modifications are: {some_of(variable, 25)}." if variable else "It has no variable modification."
    )
    if fixed:
        has += f" Fixed ones have no sites to find, unless --variable-mod names them: {some_of(fixed)}."
    problems = [
        f"--sites names {given!r}, which no best hit of the input has. {has}"
        for given in materials.settings.sites
        if not any(asks_for(given, *kind) for kind in present)
    ]
    if problems and materials.strict:
        raise UsageError(problems[0])
    return problems


def uses_decoy_residue(placements: Placements, residue: str | None) -> bool:
    """Whether the search, and the localisation tool after it, ever put the modification there."""
    return residue is not None and bool(placements.is_listed[placements.residues == ord(residue)].any())


def check_decoy_residue(materials: Materials, found: Mapping[str, Localised]) -> list[str]:
    """A decoy residue that was never a candidate would make every site look right."""
    residue = materials.settings.decoy_residue
    if residue is None:
        has_decoys = "Phospho" in found and ord("A") in found["Phospho"].placements.residues
        return ["Phospho on A is listed like any site. If A is a decoy, add --decoy-residue A."] * has_decoys
    placed = [name for name, localised in found.items() if (localised.placements.positions != UNPLACED).any()]
    unused = [name for name in placed if not uses_decoy_residue(found[name].placements, residue)]
    if unused and unused == placed and materials.strict:
        if (twin := _same_mass_on(materials, residue, unused)) is not None:
            raise UsageError(
                f"--decoy-residue {residue}: the input has {twin}, which weighs what {' or '.join(unused)} does, but "
                "is read as another modification.\nRename it in the input, or leave out --decoy-residue."
            )
        raise UsageError(
            f"--decoy-residue {residue}: no target hit has a localised {' or '.join(unused)} on {residue}, so wrong "
            f"sites cannot be counted.\nAllow it on {residue} in the search and in any localisation tool, "
            "or leave out --decoy-residue."
        )
    warnings = [
        f"No target hit has a localised {name} on {residue}, so --decoy-residue gives it no rate." for name in unused
    ]
    warnings += [
        f"--sites {given} asks only for sites on --decoy-residue {residue}, which are never listed."
        for given in materials.settings.sites
        if only_on(given, residue)
    ]
    for part in materials.search.psms.parts:
        warnings += [
            f"{part.sources[0].name} has no localised {name} on {residue}. If its search did not allow that, "
            "the false localisation rate is too low."
            for name, own in part.sites.items()
            if name not in unused
            and len(own.placements.rows) >= _ENOUGH_TO_JUDGE
            and not uses_decoy_residue(own.placements, residue)
        ]
    return warnings


def _same_mass_on(materials: Materials, residue: str, names: list[str]) -> str | None:
    """A bare mass on a residue that cannot carry it may get a substitution's name, as oxygen on A gets Ala->Ser."""
    masses = [mass for mass in map(mass_of, names) if mass is not None]
    for kind in sorted({kind for source in materials.search.psms.sources for kind in source.modifications}):
        name, site = split_kind(kind)
        own = mass_of(name) if site == residue and counted_as(name) not in names else None
        if own is not None and any(abs(own - mass) <= tolerance(mass) for mass in masses):
            return kind
    return None
