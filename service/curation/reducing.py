"""The work on one history that needs nothing of the store, and so can be a worker's."""

from dataclasses import dataclass

from shearbase.analytics.curves.cycles import Arrays
from shearbase.analytics.curves.eeep import Parameters
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.fingerprint import fingerprint_of
from shearbase.data_schema.wording import Text
from shearbase.ingest.histories.collection import Read, Refusal, Request, Sizes, in_a_collection
from shearbase.ingest.histories.reading import History


@dataclass(frozen=True)
class Job:
    """A history whose fingerprint is `settled` is stored already as this job would reduce it."""

    test_id: str
    file: str
    source: Request | History
    sizes: Sizes
    parameters: Parameters
    may_be_simulated: bool = True
    settled: str | None = None


@dataclass(frozen=True)
class Rows:
    """What a reduction adds to the tables."""

    loading: str
    responses: list[Record]
    flags: list[Record]
    cycles: Arrays
    envelopes: Arrays


@dataclass(frozen=True)
class Done:
    """`read` is set for a file. With no `rows` and no `fault`, it was refused or is settled."""

    read: Read | Refusal | None
    fingerprint: str = ""
    rows: Rows | None = None
    fault: Text | None = None


def _rows(history: History, job: Job) -> Rows:
    reduced = reduce_history(history.displacement_mm, history.force_kn, job.parameters, *job.sizes)
    own = {"test_id": job.test_id}
    flags = [{"flag": code.value, "detail": detail} for code, detail in history.flags.items()]
    return Rows(
        reduced.loading,
        [v | own | {"direction": d, "basis": "computed"} for d, v in reduced.responses.items()],
        [row | own for row in (*flags, *reduced.flag_rows())],
        reduced.cycle_columns,
        reduced.envelope_columns(),
    )


def work_on(job: Job) -> Done:
    read: Read | Refusal | None = None
    if isinstance(job.source, History):
        history = job.source
    elif isinstance(read := job.source.attempt(), Read):
        history = read.history
    else:
        return Done(read)
    if history.is_simulated and not job.may_be_simulated:
        fault = Text("the file is marked SIMULATED and its test is not; set origin to simulated.")
        return Done(read, fault=fault)
    fingerprint = fingerprint_of(history.displacement_mm, history.force_kn)
    try:
        return Done(read, fingerprint, None if fingerprint == job.settled else _rows(history, job))
    except InputError as error:
        return Done(read, fault=in_a_collection(f"{job.file} cannot be reduced: " + error.message))
