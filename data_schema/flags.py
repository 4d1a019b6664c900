"""The flag registry: what each quality flag means, what it puts in doubt, and its remedy."""

import enum
from typing import Any

# Of the reduction and its flags. It is raised by any change that can move a stored result.
METHOD_VERSION = 3
# The flags of earlier methods put nothing in doubt.
FIRST_DOUBTING_METHOD = 2


# Codes that stored tests may still carry, and the flag that now tells the same.
MERGED = {
    **dict.fromkeys(("remarks", "footer", "wrapped-lines", "unequal-files"), "skipped-lines"),
    **dict.fromkeys(("noisy-stiffness", "no-stiffness", "uneven-stiffness"), "uncertain-stiffness"),
    **dict.fromkeys(("truncated", "stopped"), "failure-not-reached"),
    "jump": "erratic",
    "yield-above-peak": "no-eeep-root",
}


class Stage(enum.Enum):
    """What shows a flag, and so what must be done again to renew it."""

    FILE = enum.auto()
    LINK = enum.auto()
    REDUCTION = enum.auto()
    COMPARISON = enum.auto()


class Doubt(enum.Flag):
    NOTHING = 0
    PEAK = enum.auto()
    STIFFNESS = enum.auto()
    FAILURE = enum.auto()
    DISPLACEMENT = STIFFNESS | FAILURE
    ALL = PEAK | DISPLACEMENT

    @property
    def words(self) -> str:
        names = {Doubt.PEAK: "peak", Doubt.STIFFNESS: "stiffness", Doubt.FAILURE: "failure point"}
        return ", ".join(word for part, word in names.items() if part in self)


class Flag(enum.StrEnum):
    """The value is the code that is stored and shown."""

    stage: Stage
    doubt: Doubt
    meaning: str
    remedy: str

    def __new__(cls, code: str, *about: Any) -> "Flag":
        flag = str.__new__(cls, code)
        flag._value_ = code
        flag.stage, flag.doubt, flag.meaning, flag.remedy = about
        return flag

    @classmethod
    def _missing_(cls, value: object) -> "Flag | None":
        return cls(MERGED[value]) if isinstance(value, str) and value in MERGED else None

    SKIPPED_LINES = (
        "skipped-lines",
        Stage.FILE,
        Doubt.NOTHING,
        "Lines that are no whole readings were passed over or joined, such as a remark or a footer",
        "Check that no reading was lost",
    )
    CUT_SHORT = (
        "cut-short",
        Stage.FILE,
        Doubt.NOTHING,
        "The last line is incomplete, and was passed over",
        "Check that the file was copied whole",
    )
    SCALE_STATED = (
        "scale-stated",
        Stage.FILE,
        Doubt.ALL,
        "A row of the header gives scale factors, which were not applied",
        "If they are due, give the unit as a multiple; then accept the test",
    )
    LOGGER_CODES = (
        "logger-codes",
        Stage.FILE,
        Doubt.NOTHING,
        "Codes for a failed or over-range reading, such as 7999, were taken as gaps",
        "Check the sensor's range",
    )
    PEAK_UNREAD = (
        "peak-unread",
        Stage.FILE,
        Doubt.PEAK,
        "The peak may lie among the readings that were lost",
        "Treat the peak as a lower bound",
    )
    FORCE_UNIT_OVERRIDDEN = (
        "force-unit-overridden",
        Stage.FILE,
        Doubt.PEAK | Doubt.STIFFNESS,
        "The given force unit contradicts the file's",
        "Correct the unit that is wrong",
    )
    DISPLACEMENT_UNIT_OVERRIDDEN = (
        "displacement-unit-overridden",
        Stage.FILE,
        Doubt.DISPLACEMENT,
        "The given displacement unit contradicts the file's",
        "Correct the unit that is wrong",
    )
    MISSING_HISTORY = (
        "missing-history",
        Stage.LINK,
        Doubt.NOTHING,
        "A row's file is absent",
        "Correct its path",
    )
    ORPHAN_HISTORY = (
        "orphan-history",
        Stage.LINK,
        Doubt.NOTHING,
        "A file beside the others has no row; this is reported and not stored",
        "Add its row",
    )
    GAPS = (
        "gaps",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "Rows that lack a reading were bridged",
        "None is needed",
    )
    SPIKES = (
        "spikes",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "Isolated readings were ignored",
        "None is needed",
    )
    OFFSET = (
        "offset",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "Displacement was counted from its first reading, or from where the loading starts",
        "None is needed",
    )
    FORCE_REVERSED = (
        "force-reversed",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "The force opposed the movement, so its sign was reversed",
        "None is needed",
    )
    FEW_POINTS = (
        "few-points",
        Stage.REDUCTION,
        Doubt.ALL,
        "Under 10 points define the curve",
        "Give the whole record",
    )
    STARTS_LOADED = (
        "starts-loaded",
        Stage.REDUCTION,
        Doubt.STIFFNESS,
        "The record starts under load",
        "Check the zeros",
    )
    FORCE_JUMP = (
        "force-jump",
        Stage.REDUCTION,
        Doubt.ALL,
        "The force leaps in one step",
        "Check the load cell",
    )
    SENSOR_STANDS = (
        "sensor-stands",
        Stage.REDUCTION,
        Doubt.DISPLACEMENT,
        "The load rises while the displacement stands",
        "Use a sensor with a longer stroke",
    )
    ERRATIC = (
        "erratic",
        Stage.REDUCTION,
        Doubt.DISPLACEMENT,
        "The displacement leaps in one step, or runs far back under load",
        "Check the sensor and its zero",
    )
    UNCORRELATED = (
        "uncorrelated",
        Stage.REDUCTION,
        Doubt.ALL,
        "Force hardly follows displacement",
        "Check the choice of columns",
    )
    SATURATED = (
        "saturated",
        Stage.REDUCTION,
        Doubt.ALL,
        "The force sticks at its largest value",
        "Check the load cell's range",
    )
    UNCERTAIN_STIFFNESS = (
        "uncertain-stiffness",
        Stage.REDUCTION,
        Doubt.STIFFNESS,
        "The record could move Ke by over 10%: by its noise, its zero, its first cycle or too few "
        "readings. Or the two directions differ over twofold",
        "Look at the start of the curve, and use a finer sensor's channel if there is one",
    )
    HARDLY_PUSHED = (
        "hardly-pushed",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "One direction stops long before the other's peak, and is left out of the average",
        "None is needed",
    )
    PEAK_NOT_REACHED = (
        "peak-not-reached",
        Stage.REDUCTION,
        Doubt.PEAK | Doubt.FAILURE,
        "The load is still rising at the largest displacement, in every direction",
        "Treat the peak as a lower bound",
    )
    FAILURE_NOT_REACHED = (
        "failure-not-reached",
        Stage.REDUCTION,
        Doubt.FAILURE,
        "The test or its record ends before the wall fails in either direction",
        "Treat du as a lower bound, and check that the file is whole",
    )
    FAILED_ONE_WAY = (
        "failed-one-way",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "The wall failed in the other direction, and this one ends before it does",
        "None is needed",
    )
    CAPPED = ("capped", Stage.REDUCTION, Doubt.NOTHING, "du is the cap", "None is needed")
    RECOVERS = (
        "recovers",
        Stage.REDUCTION,
        Doubt.FAILURE,
        "The load regains the failure level later",
        "Look at the curve",
    )
    SUDDEN_DROP = (
        "sudden-drop",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "The load vanishes at once, as at a fracture",
        "Look at the curve",
    )
    NO_EEEP_ROOT = (
        "no-eeep-root",
        Stage.REDUCTION,
        Doubt.STIFFNESS,
        "The envelope stiffens, so that no EEEP curve below the peak has its area. Py is 0.85 of "
        "the peak where there is none at all",
        "Look at the curve",
    )
    PEAK_OFF_ENVELOPE = (
        "peak-off-envelope",
        Stage.REDUCTION,
        Doubt.PEAK,
        "A load off the envelope, as in a repeated cycle, exceeds its peak by over 5%",
        "Look at the curve",
    )
    ASYMMETRIC = (
        "asymmetric",
        Stage.REDUCTION,
        Doubt.NOTHING,
        "One direction's peak is under 70% of the other's",
        "Check the zeros, and the mean",
    )
    LOPSIDED = (
        "lopsided",
        Stage.REDUCTION,
        Doubt.ALL,
        "One direction's peak is under half the other's, so their mean says little",
        "Check the load cell",
    )
    NOISY_FORCE = (
        "noisy-force",
        Stage.REDUCTION,
        Doubt.PEAK | Doubt.STIFFNESS,
        "The force scatters by over 2% of its peak, so its largest reading is too high",
        "Filter the force, and ingest it again",
    )
    NO_FORCE_ZERO = (
        "no-force-zero",
        Stage.REDUCTION,
        Doubt.PEAK,
        "A record of one direction starts under load, so its force may be offset",
        "Zero the force, or accept the test",
    )
    UNREDUCIBLE = (
        "unreducible",
        Stage.REDUCTION,
        Doubt.ALL,
        "The stored history is refused by today's method, so its results are the earlier ones",
        "Correct the file and ingest it again",
    )
    PEAK_MISMATCH = (
        "peak-mismatch",
        Stage.COMPARISON,
        Doubt.PEAK,
        "The computed peak is over 5% from the reported one",
        "Check the file, its columns and the row",
    )
    FAILURE_MISMATCH = (
        "failure-mismatch",
        Stage.COMPARISON,
        Doubt.FAILURE,
        "The computed du is off the reported one by a factor of 2",
        "Check the file, its columns and the row",
    )
    UNIT_SLIP = (
        "unit-slip",
        Stage.COMPARISON,
        Doubt.ALL,
        "Computed and reported differ by a factor between units, or a value is "
        "implausible for any wall",
        "Correct the unit",
    )
    DUPLICATE_HISTORY = (
        "duplicate-history",
        Stage.COMPARISON,
        Doubt.ALL,
        "The same curve is stored under another name",
        "Withdraw or exclude one, or correct its file",
    )
    REPEATED_TEST = (
        "repeated-test",
        Stage.COMPARISON,
        Doubt.ALL,
        "The same test is stored under another name, and counts there. It shows in `review` alone",
        "Accept it if it is a test of its own",
    )
    PROTOCOL_MISMATCH = (
        "protocol-mismatch",
        Stage.COMPARISON,
        Doubt.NOTHING,
        "The table says monotonic, and the history goes both ways",
        "Correct the protocol",
    )
    ONE_DIRECTION = (
        "one-direction",
        Stage.COMPARISON,
        Doubt.NOTHING,
        "A cyclic test has data for one direction only",
        "Give the other, or correct the protocol",
    )


# The flags of one record or direction, each with its detail in words.
Flags = dict[Flag, str]


# By every code that a database may hold.
FLAG_OF = {code: Flag(code) for code in (*map(str, Flag), *MERGED)}


def add_flag(flags: Flags, flag: Flag, detail: str) -> None:
    """One flag may have several causes."""
    flags[flag] = flags[flag] + "; " + detail if flag in flags else detail


def flags_from(stage: Stage) -> list[str]:
    return [code for code, flag in FLAG_OF.items() if flag.stage is stage]


def flags_doubting(doubt: Doubt) -> list[str]:
    return [code for code, flag in FLAG_OF.items() if flag.doubt & doubt]
