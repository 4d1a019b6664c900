"""One record beside OpenSeesPy, on one core and on two; and a sweep over a folder of records."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import opensees_stick
from measuring import best_seconds, judge, opensees

import shearbase
from shearbase.analytics.buildings import ida
from shearbase.analytics.buildings.description import built_in_names, load_building
from shearbase.analytics.buildings.design import design
from shearbase.analytics.buildings.motions import Motion
from shearbase.analytics.buildings.stepping import peak_drifts
from shearbase.analytics.buildings.stick import stick_of

ops = opensees()


def made_up(seed):
    noise = np.convolve(np.random.default_rng(seed).normal(size=4000), np.hanning(12), "same")
    return Motion("made up", 0.05 * noise * np.sin(np.linspace(0, np.pi, 4000)) ** 2, 0.01)


def analyse(stick, motions, threads):
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda motion: ida.trace(stick, motion, 0.5, 0.05, 0.02), motions))


if __name__ == "__main__":
    motions = [made_up(seed) for seed in range(44)]
    record, dt = motions[0].stepped
    for name in ("us-example", "balh-2-2", "balh-2-4", "balh-2-7"):
        stick = stick_of(design(load_building(name)))
        ground = (2 if name == "us-example" else 3) * record  # Short of collapse.
        given = opensees_stick.shared_by_both(stick, ground, dt, 0.05)[1]
        theirs = best_seconds(partial(opensees_stick.peak_drifts, ops, *given), 7)
        ours = best_seconds(partial(peak_drifts, stick, ground, dt, 0.05), 30)
        drift = peak_drifts(stick, ground, dt, 0.05).max()
        judge(
            f"{name}, to {drift:.1%}: {1000 * ours:.2f} ms, times faster",
            theirs / ours,
            at_least=50 if name == "us-example" else 30,
        )
    one, two = (best_seconds(partial(analyse, stick, motions, count), 5) for count in (1, 2))
    judge("Two cores over one", one / two, at_least=1.7)
    for records in sys.argv[1:]:
        start = time.perf_counter()
        shearbase.collapse(
            built_in_names(),
            records,
            phis=[0.5, 0.6, 0.7, 0.8, 0.9, 1.0],
        )
        print(f"Twelve buildings at six factors: {time.perf_counter() - start:.0f} s")
