"""A stick in OpenSeesPy: the oracle of a test and of a benchmark."""

import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path


def peak_drifts(ops, masses, materials, leaning, rayleigh, ground, dt):
    """Each storey's, in mm."""
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    storeys = list(zip(masses, materials, leaning, strict=True))
    for at, (mass, own, lean) in enumerate(storeys, 1):
        ops.node(at, 0.0, "-mass", mass)
        tags = [1000 * place + at for place in range(len(own))]
        for tag, (kind, *values) in zip(tags, own, strict=True):
            ops.uniaxialMaterial(kind, tag, *values)
        along = ("-dir", *[1] * len(own))
        ops.element("zeroLength", at, at - 1, at, "-mat", *tags, *along, "-doRayleigh", 1)
        ops.uniaxialMaterial("Elastic", 100 + at, -lean)
        ops.element("zeroLength", 100 + at, at - 1, at, "-mat", 100 + at, "-dir", 1)
    ops.rayleigh(rayleigh[0], 0.0, rayleigh[1], 0.0)
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *ground, "-useLast")
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with tempfile.TemporaryDirectory() as folder:
        path, tags = Path(folder) / "peaks", range(1, len(storeys) + 1)
        options = ("-file", str(path), "-precision", 14, "-ele", *tags, "deformation")
        ops.recorder("EnvelopeElement", *options)
        assert ops.analyze(len(ground) - 1, dt) == 0
        ops.wipe()
        peaks = path.read_text().splitlines()[-1].split()
    return [float(value) for value in peaks[:: len(peaks) // len(storeys)]]


def shared_by_both(stick, ground, dt, damping):
    """The stick with springs that both programs have, and the arguments of `peak_drifts`.

    OpenSees has no Stewart material, so that one is made elastic-plastic.
    """

    def shared(spring):
        if hasattr(spring, "values"):
            return spring, ["Pinching4", *spring.values, "energy"]
        plain = replace(spring, rf=0, fu_kn=spring.fy_kn, fi_kn=spring.fy_kn, punl=1, beta=1)
        return plain, ["Steel01", spring.fy_kn, spring.k0_kn_per_mm, 0.0]

    springs, materials = zip(
        *(zip(*map(shared, own), strict=True) for own in stick.springs), strict=True
    )
    given = [stick.masses.tolist(), materials, stick.leaning.tolist(), stick.rayleigh(damping)]
    return replace(stick, springs=springs), [*given, ground.tolist(), dt]


if __name__ == "__main__":
    import openseespy.opensees

    print(json.dumps(peak_drifts(openseespy.opensees, *json.load(sys.stdin))))
