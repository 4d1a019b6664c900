"""Made-up earthquake records, for testing alone."""

import numpy as np

from shearbase import Stewart
from shearbase.analytics.buildings.stick import Stick
from support import write


def made_up_record(seed, seconds=12, dt=0.01):
    """Smoothed noise that swells and fades, in g."""
    count = round(seconds / dt)
    noise = np.convolve(np.random.default_rng(seed).normal(size=count), np.hanning(12), "same")
    return 0.05 * noise * np.sin(np.linspace(0, np.pi, count)) ** 2


def at2_lines(values, header="NPTS= {count:6d}, DT=   .0100 SEC", kind="ACCELERATION"):
    rows = ("".join(f"{v:14.7E}" for v in values[at : at + 5]) for at in range(0, len(values), 5))
    title = ["MADE UP", "FOR TESTING, 000", f"{kind} TIME SERIES IN UNITS OF G"]
    return [*title, header.format(count=len(values)), *rows]


def record_folder(folder, count=7):
    for seed in range(count):
        write(folder / f"MADE{seed}.AT2", *at2_lines(made_up_record(seed)))
    return folder


def stewart_stick(masses, rows, leaning, wall_heights):
    """With a row of Stewart's parameters for each storey."""
    springs = tuple((Stewart(*map(float, row)),) for row in rows)
    return Stick(masses, springs, leaning, wall_heights)
