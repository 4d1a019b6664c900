"""Balh's buildings under FEMA P695's 44 far-field records."""

import numpy as np
import pytest

import shearbase
from shearbase.analytics.buildings.description import built_in_names, load_building
from shearbase.analytics.buildings.design import design
from shearbase.analytics.buildings.motions import Motion, normalized_spectrum
from shearbase.analytics.buildings.stepping import peak_drifts
from shearbase.analytics.buildings.stick import stick_of
from shearbase.ingest.motions.folder import read_records
from shearbase.ingest.published import printed
from support import SHARED, needs_shared

pytestmark = needs_shared
RECORDS = SHARED / "records" / "ground-motions"


@pytest.fixture(scope="module")
def motions():
    records = read_records(RECORDS)[0]
    return {r.name: Motion(r.name, r.accelerations, r.dt_s, r.normalization) for r in records}


def test_the_margins_are_near_the_thesis():
    table = shearbase.collapse(built_in_names(), RECORDS).table
    both = table.join(printed("balh_buildings"), on="building")
    errors = np.sort(abs(both["s_ct"] / both["s_ct_right"] - 1))
    assert len(errors) == 12
    assert (errors[-2] < 0.15, errors[-1] < 0.25, errors.mean() < 0.1) == (True, True, True)
    assert table["not_converged"].sum() == 0


def test_one_record_gives_the_reference_drifts(motions):
    ground, dt = motions["KOBE/NIS000"].stepped
    drifts = peak_drifts(stick_of(design(load_building("balh-1-4"))), 0.8 * ground, dt, 0.05)
    assert 100 * drifts == pytest.approx([0.753, 0.964, 1.332, 0.354], abs=0.003)


@pytest.mark.parametrize(("period", "sa"), [(0.25, 0.779), (0.5, 0.736), (1, 0.348), (2, 0.148)])
def test_the_normalized_set_has_the_spectrum_of_table_a3(motions, period, sa):
    assert normalized_spectrum(list(motions.values()), period)[1] == pytest.approx(sa, rel=0.02)
