"""Closed lists of values, each with the other ways in which people write it."""

Vocabulary = dict[str, tuple[str, ...]]


def _terms(**terms: str) -> Vocabulary:
    return {
        term.replace("_", "-"): tuple(filter(None, others.split("|")))
        for term, others in terms.items()
    }


SYSTEMS = _terms(
    wood_panel="wood|wsp|wood structural panel|wood sheathed|wood sheathing|osb|plywood",
    steel_sheet="ss|sheet steel|steel sheathed|steel sheathing|steel sheet sheathing",
    strap_braced="strap|straps|strap bracing|strap brace|x-braced",
    gypsum="gypsum board|gwb|drywall|plasterboard",
    fiberboard="fibreboard",
    steel_plate="spsw|steel plate shear wall",
    burring_holes="burring|burring hole",
    other="",
)
NAMED_CYCLIC_PROTOCOLS = ("CUREE", "SPD", "ISO 16670", "FEMA 461", "ECCS", "ATC-24")
PROTOCOLS = _terms(
    monotonic="m|mon|mono|static|pushover|astm e564",
    cyclic="|".join(
        ("c", "cyc", "cycl", "reversed cyclic", "reverse cyclic", *NAMED_CYCLIC_PROTOCOLS)
    ),
    dynamic="shake table",
)
ORIGINS = _terms(measured="experiment|experimental|test|tested", simulated="synthetic")
SHEATHING_MATERIALS = _terms(
    steel="steel sheet|sheet steel|ss|steel plate|steel sheathing",
    osb="oriented strand board|rated sheathing (osb)|osb sheathing|rated osb|osb/2|osb/3|osb/4",
    structural_1_plywood="structural 1|structural i|struct 1|structural i plywood"
    "|structural 1 (4-ply)|struct i|struct 1 plywood|struct i plywood|"
    # Other counts of plies are left to the user: the code's tables name the 4-ply panel.
    + "|".join(
        f"4-ply {grade}{noun}|{grade} 4-ply{noun}"
        for grade in ("structural 1", "structural i", "struct 1", "struct i")
        for noun in ("", " plywood")
    ),
    csp="canadian softwood plywood",
    dfp="douglas fir plywood",
    plywood="",
    gypsum="gypsum board|gwb|drywall|plasterboard|gypsum wallboard",
    fiberboard="fibreboard",
    other="",
)
SHEATHING_POSITIONS = _terms(
    one_face="one side|single sided|single|one|1",
    both_faces="both sides|two sides|double sided|double sheathed|double|both|two|2",
    centre="center|central|middle|mid-ply|centre sheathed|center sheathed",
)
# Each spelling is also sought within a failure mode's free text.
FAILURE_CLASSES = _terms(
    screw_pull_through="pull-through|pull-thru|pull-over|pulled through",
    screw_pull_out="pull-out|pulled out|screw tilting|screw withdrawal",
    screw_shear="screw fracture|screws sheared|fastener shear|fastener fracture",
    edge_tear_out="tear-out|tore out|edge tearing|sheet tearing|bearing",
    sheathing_buckling="sheet buckling|shear buckling|plate buckling|panel buckling",
    stud_failure="stud buckling|chord buckling|chord failure|stud crushing|stud damage",
    track_failure="track buckling|track uplift|track bending|track damage",
    anchorage="hold-down|anchor",
    strap_yielding="strap yield|brace yield",
    strap_fracture="strap rupture|brace fracture|net section",
    combined="mixed|several",
    other="",
)
ORIENTATIONS = _terms(parallel="vertical", perpendicular="horizontal")

TRUE_WORDS = ("yes", "y", "true", "1", "blocked", "full", "x", "strap", "flat strap", "solid")
FALSE_WORDS = ("no", "n", "false", "0", "unblocked", "none")
BLANK_WORDS = frozenset(
    ("", "-", "--", "---", "–", "—", "?", "n/a", "n.a.", "na", "#n/a", "nan", "null", "unknown")
)
# What heads the summary row that people put under a table.
SUMMARY_WORDS = frozenset(("total", "totals", "sum", "average", "avg", "mean", "cov", "stdev"))
# A formula that was saved with no value, as scripts write them.
UNCALCULATED = "#UNCALCULATED!"
SHEET_ERRORS = frozenset(
    (UNCALCULATED, *"#DIV/0! #NAME? #NULL! #NUM! #REF! #VALUE! #SPILL! #CALC!".split())
)


_WORDS = {
    "osb": "OSB",
    "csp": "CSP",
    "dfp": "DFP",
    "structural-1-plywood": "Structural 1 plywood",
    "strap-braced": "strap-braced",
    "load-at-1/300": "load at 1/300 drift",
    "load-at-1/100": "load at 1/100 drift",
}


def term_words(term: str) -> str:
    """A word from a closed list, as it reads within a sentence."""
    return _WORDS.get(term) or term.replace("-", " ")
