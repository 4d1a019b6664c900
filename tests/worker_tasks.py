"""Tasks for workers, which must be able to import them by name."""

import os

from shearbase.curation import reducing
from shearbase.results import fits


def square(number):
    print("A library may print.")
    return number**2


def die_once(marker):
    if marker and not marker.exists():
        marker.touch()
        os._exit(9)
    return "done"


def work_or_die(job):
    return os._exit(9) if job.test_id == "Lab/b" else reducing.work_on(job)


def fit_or_die(test, fit=fits._fit, **settings):  # noqa: SLF001
    return os._exit(9) if test.name == "Lab/b" else fit(test, **settings)
