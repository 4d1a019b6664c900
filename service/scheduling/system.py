"""A study's schedule as text for cron, systemd or the Windows Task Scheduler."""

import re
import shlex
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from shearbase.command_line import option_of
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.reporting.cron import DAYS, MONTHS, Pattern, parse_cron
from shearbase.reporting.runs import locate
from shearbase.reporting.study import Schedule, load_study

_TOO_FINE = "Use `shearbase schedule` in the foreground, or simplify schedule.cron."
_SCHTASKS_LIMIT = 261

_Writer = Callable[[str, list[str], Schedule], str]


def _listed(values: list[int] | None) -> str:
    return ",".join(f"{value:02d}" for value in values) if values else "*"


def _crontab(_: str, command: list[str], when: Schedule) -> str:
    fields = parse_cron(when.cron).five_fields
    if fields is None:
        raise InputError(f"cron has no seconds. {_TOO_FINE}")
    line = shlex.join(command).replace("%", "\\%")
    caution = "# Both day fields must match, as in Vixie cron and cronie; others take either.\n"
    return caution * ("/" in fields) + (
        "# A cron that ignores CRON_TZ, as Debian's does, uses the machine's time "
        f"zone.\nCRON_TZ={when.timezone}\n{fields} {line}\n"
    )


def _calendar(pattern: Pattern, timezone: str) -> str:
    days = ",".join(DAYS[day].capitalize() for day in pattern["weekday"] or ())
    clock = ":".join(_listed(pattern[field]) for field in ("hour", "minute", "second"))
    return (
        f"{days} *-{_listed(pattern['month'])}-{_listed(pattern['day'])} {clock} {timezone}".strip()
    )


def _systemd(name: str, command: list[str], when: Schedule) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "%": "%%", "$": "$$"})
    start = " ".join(f'"{word.translate(escapes)}"' for word in command)
    times = "\n".join(
        f"OnCalendar={_calendar(p, when.timezone)}" for p in parse_cron(when.cron).patterns
    )
    return (
        f"# {name}.service\n[Unit]\nDescription=shearbase recalibration\n\n"
        f"[Service]\nType=oneshot\nExecStart={start}\nSuccessExitStatus=3\n\n"
        f"# {name}.timer\n[Unit]\nDescription=shearbase recalibration schedule\n\n"
        f"[Timer]\n{times}\nPersistent=true\n\n[Install]\nWantedBy=timers.target\n"
    )


def _windows_times(pattern: Pattern) -> str | None:
    minutes, hours, days, months, weekdays = (
        pattern[f] for f in ("minute", "hour", "day", "month", "weekday")
    )
    if not (days or months or weekdays or hours):
        minutes = minutes or list(range(60))
        step = 60 // len(minutes)
        if minutes == list(range(minutes[0], 60, step)) and 60 % len(minutes) == 0:
            return f"/SC MINUTE /MO {step} /ST 00:{minutes[0]:02d}"
    if not (minutes and hours) or len(minutes) > 1 or len(hours) > 1:
        return None
    start = f"/ST {hours[0]:02d}:{minutes[0]:02d}"
    if days and len(days) == 1 and not weekdays:
        names = ",".join(MONTHS[month - 1].upper() for month in months or ()) or "*"
        return f"/SC MONTHLY /D {days[0]} /M {names} {start}"
    if days or months:
        return None
    return (
        f"/SC WEEKLY /D {','.join(DAYS[d].upper() for d in weekdays)} {start}"
        if weekdays
        else f"/SC DAILY {start}"
    )


def _task(command: list[str], script: Path) -> tuple[str, str]:
    """A line to run beforehand, if one is needed, and the task's command."""
    line = " ".join(word if re.fullmatch(r"[a-z-]+", word) else f'"{word}"' for word in command)
    for before, task in (("", line), (f'>"{script}" echo @{line}\n', f'"{script}"')):
        if len(escaped := task.replace('"', '\\"')) <= _SCHTASKS_LIMIT:
            return before, escaped
    raise InputError(
        f"A Windows task holds {_SCHTASKS_LIMIT} characters, and the study's path is too long "
        "for that. Move the study to a folder with a shorter path."
    )


def _windows(name: str, command: list[str], when: Schedule, folder: Path) -> str:
    cron = parse_cron(when.cron)
    times = (
        _windows_times(cron.patterns[0]) if cron.five_fields and len(cron.patterns) == 1 else None
    )
    if times is None:
        raise InputError(f"One Windows task cannot follow {when.cron!r}. {_TOO_FINE}")
    if any(re.search(r'["%&|<>^]', word) for word in command):
        raise InputError(
            'A Windows task cannot hold a path with one of " % & | < > ^. Rename the folder.'
        )
    before, line = _task(command, folder / f"{name}.cmd")
    return (
        "REM Windows uses the machine's time zone; the study asks for "
        f'{when.timezone}.\n{before}schtasks /Create /TN {name} {times} /TR "{line}"\n'
    )


def schedule_text(
    config: str | Path, system: str, *, db: str | Path | None = None, out: str | Path | None = None
) -> str:
    """What makes `crontab`, `systemd` or `windows` run the study. Nothing is installed."""
    path = Path(config).absolute()
    windows = partial(_windows, folder=path.parent)
    writers: dict[str, _Writer] = {"crontab": _crontab, "systemd": _systemd, "windows": windows}
    study = load_study(path)
    database, folder = locate(study, db, out)
    command = [sys.executable, "-m", "shearbase", "report", option_of("config"), str(path)]
    # What the study says itself is left to it, which keeps the line short.
    command += [option_of("out"), str(folder)] if out else []
    if database.path and (db is not None or study.database is None):
        command += [option_of("db"), str(database.path)]
    if not all(word.isprintable() for word in command):
        raise InputError(
            "A scheduled path cannot hold a line break or a control character. Rename it."
        )
    name = "shearbase-" + re.sub(r"[^A-Za-z0-9]+", "-", path.stem).strip("-")
    return writers[require_choice("scheduler", system, writers)](
        name, command, study.required_schedule()
    )
