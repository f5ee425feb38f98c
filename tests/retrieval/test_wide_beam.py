"""`compare` and `retrieve` through crossed loops, through a monopole, and of an array's samples."""

import warnings

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import seaecho as se
from seaecho.measured.lines.narrow import find_lines
from seaecho.measured.qc import reason_counts
from seaecho.radar.crossed_loop import loop_response
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.forward.wide_beam.arrivals import power_by_bearing
from seaecho.retrieval.forward.wide_beam.model import WideBeam
from seaecho.retrieval.forward.wide_beam.spectra import wide_spectra
from seaecho.retrieval.inputs import checked_theory
from seaecho.retrieval.radar_files import RadarFiles
from seaecho.retrieval.report.line_flags import line_flags
from tests.retrieval import compact
from tests.retrieval.synthetic import THEORY
from tests.support import EXAMPLES, shared

pytestmark = pytest.mark.filterwarnings("ignore::seaecho.ValidityWarning")

FREQUENCY, PATTERN = 12.5e6, compact.distorted_pattern()
LOOPS = {"pattern": PATTERN, "sector": (170, 350)}
SEA = se.jonswap(1.6, 6.5, waves_from=310, spreading=3) + se.jonswap(
    1.5, 11, waves_from=250, spreading=20
)
CURRENT = se.Current(speed=0.4, toward=170)


@pytest.fixture(scope="module")
def echo():
    return compact.expected_echo(SEA, PATTERN, FREQUENCY, CURRENT, cells=3)


@pytest.fixture(scope="module")
def hour(echo):
    return compact.files_of(echo, FREQUENCY, np.random.default_rng(1))


def files_with(measured, **given):
    options = {"pattern": None, "sector": None, "land": se.LandMask(), "mask": None} | given
    return RadarFiles(measured, first_order="own", max_current=1.5, **options)


def test_an_hour_with_a_sheared_current_and_a_ship_gives_the_sea():
    files, options, truth = compact.trial(2)
    files["cross_spectra_real"][2, 1, 390:394] *= 300
    found = se.retrieve(files, **options)
    errors = compact.errors(found, truth)
    assert abs(errors["hs"][0]) < 10 and abs(errors["tp"][0]) < 10
    assert abs(errors["waves_from"][0]) < 15 and abs(errors["wind_from"][0]) < 15
    assert found["quality_flags"] == 0 and found["qc_flag"] == 1


def test_lines_with_different_currents_do_not_take_in_their_sidebands():
    files, options, _ = compact.trial(441, PATTERN)
    channels = files_with(files, pattern=options["pattern"], sector=options["sector"]).channels()
    geometry = checked_theory(depth=options["depth"], **THEORY).geometry(files.frequency, 0.0)
    assert np.ptp(wide_spectra(channels, geometry).beams[0].extent) < 0.17


def test_a_simulation_to_second_order_is_told_from_a_real_sea():
    second = compact.expected_echo(SEA, PATTERN, FREQUENCY, CURRENT, cells=3, orders=2)
    with pytest.warns(se.ValidityWarning, match="simulation to second order"):
        found = se.retrieve(compact.files_of(second, FREQUENCY, np.random.default_rng(2)), **LOOPS)
    assert found["hs"].item() == pytest.approx(float(SEA.hs), rel=0.06)


def test_a_monopole_alone_gives_the_height_and_two_mirror_images(hour):
    power = hour["power"].mean(("time", "range"))
    monopole = se.MeasuredSpectrum(hour["doppler"], power, sector=LOOPS["sector"])
    found = se.retrieve(monopole, frequency=FREQUENCY)
    assert found["hs"].item() == pytest.approx(float(SEA.hs), rel=0.15)
    assert found["wind_from"].isnull() and found.attrs["flags"] == "poor_geometry"
    assert_allclose(np.sort(found["wind_from_candidates"]), [210, 310], atol=15)
    with pytest.raises(se.InputError, match="Give it alone"):
        se.retrieve([monopole, monopole], frequency=FREQUENCY)


def test_compare_matches_the_true_sea_and_sees_a_shaded_sector(echo):
    """Land that shades the bearings below 260 degrees by 6 dB is the sum of two patterns."""
    north = PATTERN.sel(bearing=slice(260, 350))
    shaded = echo + 3 * compact.expected_echo(SEA, north, FREQUENCY, CURRENT, cells=3)
    files = compact.files_of(shaded, FREQUENCY, np.random.default_rng(3), averages=600, files=1)
    held = se.compare(SEA, files, **LOOPS)
    assert np.nanmax(np.abs(held["sideband_median"][0])) < 0.6
    gain = held["bearing_gain"]
    step = gain.sel(bearing=slice(275, 350)).mean() - gain.sel(bearing=slice(170, 245)).mean()
    assert step == pytest.approx(6, abs=1)
    higher = se.compare(SEA + se.jonswap(2, 11, waves_from=280), files, **LOOPS)
    assert higher["sideband_median"][0, 1].max() < -1.2


def test_the_model_has_its_own_slopes_and_holds_near_its_anchor(hour):
    theory, random = checked_theory(depth=np.inf, **THEORY), np.random.default_rng(0)
    spectra = wide_spectra(files_with(hour, **LOOPS).channels(), theory.geometry(FREQUENCY, 0.0))
    sea_model = SeaModel.for_looks(spectra.beams)
    grid = SEA.efth(sea_model.frequency, sea_model.direction).values.ravel() + 1e-12
    model = WideBeam(spectra, sea_model, theory)
    nuisance = model.first_guess(grid)
    by_sea, by_nuisance = grid * random.normal(1, 1, grid.size), random.normal(size=nuisance.size)

    def exact(step):
        moved = grid + step * by_sea
        return np.log(model.echo(moved, nuisance + step * by_nuisance).total)

    echo = model.echo(grid, nuisance)
    slope = echo.by_sea @ by_sea + echo.by_nuisance @ by_nuisance
    assert_allclose(slope, (exact(1e-3) - exact(-1e-3)) / 2e-3, atol=0.02)
    higher = 1.3 * grid
    ratio = model.echo(higher, nuisance, echo).total / model.echo(higher, nuisance).total
    assert_allclose(ratio, 1, atol=0.05)


def test_two_echoes_in_one_bin_are_put_on_their_bearings():
    response, bearing = loop_response(PATTERN)[::5], PATTERN["bearing"].values[::5]
    matrix = sum(p * np.outer(response[n], response[n].conj()) for n, p in ((6, 1), (28, 3)))
    power = power_by_bearing(matrix[None], response, np.ones(bearing.size))[0]
    near = [power[np.abs(bearing - bearing[n]) <= 15].sum() for n in (6, 28)]
    assert_allclose(near, [1, 3], rtol=0.1)


def test_the_sea_comes_from_the_land_mask_unless_there_is_no_position(hour):
    bodega_bay = hour.assign_attrs(latitude=38.3173, longitude=-123.0725)
    bodega_bay = bodega_bay.assign_coords(range=[30e3, 33e3, 36e3])
    ideal = se.CrossedLoop(gain_dbi=0, boresight=10).pattern
    bearings = files_with(bodega_bay, pattern=ideal).channels().bearings
    assert 140 < bearings[0] < 175 and 310 < bearings[-1] < 335
    with pytest.warns(se.ValidityWarning, match="from 280 to 100 degrees"):
        assert files_with(hour, pattern=ideal).channels().bearings[0] == 280.5
    with pytest.raises(se.InputError, match="Too little of the sector"):
        files_with(hour, pattern=PATTERN, sector=(0, 160)).channels()


def test_a_wide_beam_given_as_a_narrow_look_is_flagged(hour):
    def flags(doppler, power):
        spectrum = se.MeasuredSpectrum(doppler, power, look=se.Look(normal=260))
        return line_flags([find_lines(spectrum, FREQUENCY, np.inf)])

    doppler, power = hour["doppler"].values, hour["power"].mean(("time", "range")).values
    assert "bins of a SeaSonde" in flags(doppler, power)["wide_beam"]
    assert "currents differ" in flags(doppler[1:], power[1:])["wide_beam"]
    look = se.Look(normal=260)
    narrow = se.cross_section(SEA, look, frequency=FREQUENCY, doppler=doppler[1:], **THEORY).total
    sheared = np.convolve(narrow, np.ones(12), "same") + 1e-5 * narrow.max().item()
    assert "wide_beam" not in flags(doppler[1:], sheared)


@pytest.mark.parametrize("mask", [(0.3, 0.42), (-0.42, -0.3), (0, 1), (-0.38, -0.35)])
def test_loops_with_a_masked_line_give_no_waves(hour, mask):
    with pytest.warns(se.ValidityWarning, match="masked or blank where a Bragg line"):
        found = se.retrieve(hour.isel(time=[0]), mask=[mask], **LOOPS)
    assert found["hs"].isnull() and reason_counts(found["quality_flags"]) == {"masked_line": 1}


def test_a_current_above_the_limit_is_not_blamed_on_the_echo(hour):
    fast = hour.isel(time=[0]).roll(doppler=30)
    with pytest.warns(se.ValidityWarning, match="its Bragg lines beyond .* Raise max_current"):
        assert se.retrieve(fast, max_current=0.5, **LOOPS)["hs"].isnull()


def test_a_sector_may_be_the_whole_circle(hour):
    ideal = se.CrossedLoop(gain_dbi=0, boresight=10).pattern
    assert files_with(hour, pattern=ideal, sector=(-180, 180)).channels().spectrum.sector[1] == 360
    cut = files_with(hour, pattern=PATTERN, sector=(-180, 180)).channels().spectrum.sector
    assert cut == pytest.approx((170, 180))


def test_a_bistatic_links_files_are_refused(hour):
    with pytest.raises(se.InputError, match="bistatic link"):
        se.retrieve(hour.assign_attrs(transmitter_latitude=40.0), **LOOPS)


def test_an_arrays_range_cells_are_moved_to_one_current():
    """Each cell is the same echo, under a current that grows by two bins from cell to cell."""
    samples = se.read_radar(EXAMPLES / "array.USORT", spacing=10.9).isel(range=[1, 1, 1])
    samples = samples.assign_coords(range=[10e3, 11e3, 12e3])
    series = samples["in_phase"] + 1j * samples["quadrature"]
    files = files_with(samples, sector=(255, 265))
    plain = files.beam_spectra(files.currents(np.inf), np.array([260.0]))[0]
    seconds = (samples["time"] - samples["time"][0]) / np.timedelta64(1, "s")
    shifts = 2 * plain.bin_width * xr.DataArray([-1, 0, 1], dims="range")
    series = series * np.exp(2j * np.pi * shifts * seconds)
    files = files_with(
        samples.assign(in_phase=series.real, quadrature=series.imag), sector=(255, 265)
    )
    sheared = files.beam_spectra(files.currents(np.inf), np.array([260.0]))[0]
    assert sheared.power.max() == pytest.approx(plain.power.max(), rel=0.05)


def test_an_arrays_waves_share_the_grid_of_its_currents():
    samples = se.read_radar(EXAMPLES / "array.USORT", spacing=10.9)
    with warnings.catch_warnings(record=True, action="always") as said:
        found = se.retrieve(samples, sector=(240, 265))
    assert found["hs"].dims == found["normal_current"].dims == ("time", "range", "bearing")
    assert found["hs"].attrs["ancillary_variables"] == "qc_flag qc_reasons"
    assert set(found["normal_current"].attrs["ancillary_variables"].split()) == {
        name for name in found if name.startswith("current_qc")
    }
    assert found["wave_cell_bearing"].values.tolist() == [245] * 3 + [260] * 3
    assert np.unique(found["hs"]).size <= 2 and any("wave cells" in str(w.message) for w in said)
    assert_allclose(
        found["normal_current"], se.radials(samples, sector=(240, 265))["normal_current"]
    )


def test_bodega_bay_agrees_with_its_buoy_beyond_the_shelter_of_the_coast():
    """The buoy had 3.2 m and 11.0 s from 317 degrees."""
    folder = shared("data/seasonde/BML1")
    files = se.read_radar(folder / "CSS_BML1_19_02_18_*.cs").sel(range=slice(27e3, 51e3))
    found = se.retrieve(files, pattern=se.read_pattern(folder / "MeasPattern_BML1.txt"), depth=70)
    assert found["hs"].item() == pytest.approx(3.2, abs=0.53)
    assert found["waves_from"].item() == pytest.approx(317, abs=20)
