"""The targets that stand for several steps: the original's modules, and their build and stats stages."""

from repl_core import Group

_STAGES = {
    "occupations_build": "occupation_groups census2010_crosswalk census2018_crosswalk soc2000_crosswalk "
    "oes1999_crosswalk",
    "oes_stats": "oes_years oes_sectors",
    "dn_build": "dn_minor dn_broad dn_industry",
    "dn_check": "dn_check_national dn_check_industry",
    "acs_build": "acs_sample acs_coded",
    "acs_stats": "acs_occupations acs_major",
    "atus_build": "atus_sample atus_coded",
    "atus_stats": "atus_occupations atus_release",
    "sipp_build": "sipp_units sipp_coded",
    "sipp_stats": "sipp3 sipp5",
    "shed_stats": "shed_everyone shed_occupations shed_flexibility",
}
_BOTH_STAGES = ("industries", "oes", "acs", "atus", "sipp", "shed", "google")
_MODULES = {
    **{name: f"{name}_build" for name in ("occupations", "critical", "bea", "cps", "opentable")},
    **{name: f"{name}_build {name}_stats" for name in _BOTH_STAGES},
    "dn": "dn_build dn_check",
    "microdata": "acs_microdata atus_microdata sipp_microdata shed_microdata",
    "merges": "merge_3d merge_5d merge_cps",
}
GROUPS = tuple(
    Group(
        name,
        tuple(step for part in parts.split() for step in _STAGES.get(part, part).split()),
        parts.replace(" ", ", "),
    )
    for name, parts in (_MODULES | _STAGES).items()
)
