"""Each fault of an antenna is named, and a healthy one raises nothing."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seaecho as se
from seaecho.currents.antenna import array_health
from seaecho.measured import qc
from seaecho.radar.crossed_loop import ideal_loops, ideal_pattern, pattern_dataset
from tests.currents.simulated import LOOPS, ordinary, rewired
from tests.io.radars.samples import plane_waves, saved, wera_bytes
from tests.support import shared

FAULTS = {
    "Loop 1 is dead": [0, 1, 1],
    "Loop 2 is dead": [1, 0, 1],
    "The monopole is dead": [1, 1, 0],
    "Loop 1 is weak": [0.1, 1, 1],
    "Loop 2 is weak": [1, 0.3, 1],
    "The monopole is weak": [1, 1, 0.3],
    "Loop 1 is reversed": [-1, 1, 1],
    "Loop 2 is reversed": [1, -1, 1],
    "loop 1 and loop 2 are swapped": np.eye(3)[[1, 0, 2]],
    "loop 2 and the monopole are swapped": np.eye(3)[[0, 2, 1]],
    "no longer fits": [1j, 1, 1],
}


def distorted():
    """Loops that are coupled to the monopole, as real ones are, with their measured pattern."""
    coupling = np.array([[0.8j, 0.1, 0.3], [0.2j, 1.1, -0.2 + 0.2j], [0, 0, 1]])
    angle = np.arange(95.0, -96, -1)
    loops = np.column_stack([ideal_loops(angle), np.ones(angle.size)]) @ coupling.T
    pattern = pattern_dataset(angle, loops[:, :2], {"ideal": 0, "antenna_bearing": 270})
    return rewired(ordinary()[0], coupling), pattern


def real(site, spectra, pattern):
    folder = shared(f"data/seasonde/{site}")
    measured = se.read_radar(folder / spectra).isel(range=slice(2, 14))
    return measured, se.read_pattern(folder / pattern)


@pytest.mark.filterwarnings("error::seaecho.ValidityWarning")
@pytest.mark.parametrize(
    "site",
    [(), ("BML1", "*18_1800.cs", "MeasPattern_BML1.txt"), ("TORA", "*0650.cs", "MeasPattern.txt")],
    ids=["simulated", "BML1", "TORA"],
)
def test_each_fault_of_crossed_loops_is_named(site):
    spectra, pattern = real(*site) if site else distorted()
    healthy = se.radials(spectra, pattern=pattern, bearing_step=5)
    assert healthy["antenna_faults"] == 0
    assert (healthy["qc_tests"].sel(test="antenna") == qc.GOOD).any()
    for words, wiring in FAULTS.items():
        with pytest.warns(se.ValidityWarning, match=words):
            found = se.radials(rewired(spectra, wiring), pattern=pattern, bearing_step=5)
        assert found["antenna_faults"] > 0 and found["qc_flag"].min() >= qc.BAD, words


def test_two_faults_of_one_kind_are_both_named():
    with pytest.warns(se.ValidityWarning, match="Loop 1 is dead.*Loop 2 is dead"):
        se.radials(rewired(ordinary()[0], [0, 0, 1]), pattern=LOOPS, bearing_step=5)


def test_the_echo_gives_the_loops_calibration_and_that_mends_the_map():
    spectra, _ = ordinary()
    right = se.radials(spectra, pattern=LOOPS, bearing_step=5)["normal_current"]
    spectra = rewired(spectra, [0.5 * np.exp(1j), 1.4 * np.exp(-0.7j), 1])
    with pytest.warns(se.ValidityWarning, match=r"does not fit.* amplitudes \[0.50, 1.4"):
        found = se.radials(spectra, pattern=LOOPS).squeeze("time")
    assert_allclose(found["loop_amplitude"], [0.5, 1.4], rtol=0.03)
    assert_allclose(found["loop_phase"], np.degrees([1, -0.7]), atol=2)
    pattern = ideal_pattern(270, found["loop_phase"], found["loop_amplitude"])
    mended = se.radials(spectra, pattern=pattern, bearing_step=5)
    assert (
        mended["antenna_faults"] == 0 and np.abs(mended["normal_current"] - right).median() < 0.01
    )


def test_echo_on_land_or_outside_the_sector_is_told():
    spectra, _ = ordinary()
    oregon = se.Position(latitude=44.162, longitude=-124.117)
    assert se.radials(spectra, pattern=LOOPS, position=oregon)["antenna_faults"] == 0
    with pytest.warns(se.ValidityWarning, match="of the echo on land.*reversed"):
        found = se.radials(rewired(spectra, [-1, 1, 1]), pattern=LOOPS, position=oregon)
    assert qc.unless_bad(found, "normal_current").isnull().all()
    with pytest.warns(se.ValidityWarning, match="given backwards"):
        se.radials(spectra, pattern=LOOPS, sector=(0, 180))


def test_each_fault_of_an_array_is_named(tmp_path):
    rng = np.random.default_rng(4)
    lines = [side * 0.36 + shift for side in (-1, 1) for shift in np.linspace(-0.04, 0.04, 8)]
    waves = list(zip(rng.uniform(200, 300, len(lines)), lines, strict=True))
    samples = se.read_radar(
        saved(tmp_path, wera_bytes(plane_waves(waves, chirps=512))), spacing=10.9
    )
    same = np.eye(samples.sizes["element"])
    faults = {
        "Antenna 3 is dead": same - np.diag(same[2]),
        "Antenna 3 is weak": same - 0.9 * np.diag(same[2]),
        "Antenna 3 is reversed": same - 2 * np.diag(same[2]),
        "antenna 2 and antenna 3 are swapped": same[[0, 2, 1, *range(3, len(same))]],
    }
    assert array_health(samples, 0.36).faults == []
    for words, wiring in faults.items():
        parts = {
            k: (samples[k].dims, wiring @ samples[k].values) for k in ("in_phase", "quadrature")
        }
        (fault,) = array_health(samples.assign(parts), 0.36).faults
        assert words in fault.words
