"""The budget of a real radar, and networks of sites."""

import dataclasses
import warnings

import numpy as np
import pytest
from scipy.signal import get_window

import seaecho as se
from seaecho.radar.equipment import WINDOWS, Equipment

SEA, NOISE = se.pierson_moskowitz(8, 20), se.Noise(figure_db=30)
HOME, PATCH = se.Position(x=0, y=0), se.Position(x=0, y=30e3)
BEAM = se.Antenna(gain_dbi=10, beamwidth=10)
RADAR = se.Radar(
    frequency=13e6,
    waveform=se.FMCW(bandwidth=100e3),
    peak_power=30,
    transmitter=se.Site(HOME, se.Antenna(gain_dbi=2)),
    receivers=[se.Site(HOME, BEAM, "A")],
)
SHIP = se.Target(position=PATCH, cross_section=1000, speed=6, toward=180)
THEORY = {"components": ["first_order", "patch"]}


def radar(**changes):
    return dataclasses.replace(RADAR, **changes)


def heard(radar, patch=PATCH, **options):
    return se.spectrum(SEA, radar, patch=patch, noise=NOISE, **THEORY, **options)


def first_order(**changes):
    return heard(radar(**changes)).first_order_snr.item()


@pytest.mark.parametrize("name", WINDOWS)
def test_a_window_has_the_noise_bandwidth_of_scipys(name):
    taper = get_window(name, 256)
    expected = 256 * np.sum(taper**2) / taper.sum() ** 2
    assert Equipment(window=name).window_bins == pytest.approx(expected)


def test_each_term_moves_the_snr_by_its_own_amount():
    ideal = heard(RADAR)
    time, snr = 1 / ideal.noise_bandwidth.item(), ideal.first_order_snr.item()
    assert first_order(integration=time, window="boxcar") == pytest.approx(snr)
    assert first_order(integration=10 * time, window="boxcar") == pytest.approx(snr + 10)
    assert first_order(integration=time) == pytest.approx(snr - 2.372, abs=1e-3)  # Blackman's
    assert first_order(losses_db=7) == pytest.approx(snr - 7)
    assert first_order(window="hann") == pytest.approx(snr - 10 * np.log10(1.5))
    # A receiver as noisy as the sky doubles the noise.
    assert first_order(receiver_noise_db=10 * np.log10(1001)) == pytest.approx(snr - 3.0103)


def test_currents_leave_the_peak_of_a_gaussian_line_in_one_bin():
    result = heard(radar(integration=10_000, window="boxcar", current_spread=0.2))
    rng = np.random.default_rng(0)
    shifts = 2 * rng.normal(0, 0.2, 4_000_000) / RADAR.wavelength
    assert result.line_share.item() == pytest.approx(np.mean(abs(shifts) < 0.5e-4), rel=0.04)


def test_with_an_integration_time_no_snr_depends_on_the_displayed_bins():
    real = radar(integration=300, window="hann")
    coarse, fine = np.linspace(-0.6, 0.6, 37), np.linspace(-1, 1, 700)
    one, other = (heard(real, doppler=bins, targets=[SHIP]) for bins in (coarse, fine))
    for name in ("first_order_snr", "second_order_snr", "target_scnr"):
        assert one[name].item() == pytest.approx(other[name].item(), rel=1e-9)

    shared, peaks = {"noise": NOISE, **THEORY}, []
    for options in ({"doppler": coarse}, {"doppler": fine}):
        reach = se.radar_range(SEA, real, bearing=0, max_range=300e3, **shared, **options)
        for name in ("first_order_snr", "second_order_snr"):
            at_patch = np.interp(PATCH.y, reach["range"], reach[name].squeeze())
            assert at_patch == pytest.approx(one[name].item(), abs=0.1)
        shared_here = {"patch": PATCH, "targets": [SHIP], **shared}
        ring = se.range_doppler(SEA, real, ranges=[PATCH.y], **shared_here, **options)
        peaks.append(ring.first_order_peak_snr.item())
        assert ring.target_scnr.item() == pytest.approx(one.target_scnr.item(), rel=0.05)
    assert peaks[0] == pytest.approx(peaks[1], rel=1e-3)


def test_the_periodogram_shows_the_predicted_ratio_of_a_target():
    real = radar(integration=32, window="hann", losses_db=30, receiver_noise_db=30)
    on_a_bin = dataclasses.replace(SHIP, speed=1.5 * RADAR.wavelength / 2, cross_section=1e5)
    with pytest.warns(se.ValidityWarning, match="outside the bins"):
        predicted = heard(real, targets=[on_a_bin]).target_scnr.item()
    series = se.timeseries(
        SEA, real, patch=PATCH, noise=NOISE, sample_rate=4, samples=2**15, seed=1,
        targets=[on_a_bin], components="first_order",
    )  # fmt: skip
    power = series.periodogram.squeeze()
    floor = power.sel(doppler=slice(-1.9, -1)).mean()
    assert power.sel(doppler=1.5) / floor - 1 == pytest.approx(predicted, rel=0.1)
    assert series.target_scnr.item() == pytest.approx(predicted, rel=0.01)


def test_a_direction_finder_hears_what_the_whole_ring_puts_in_one_bin():
    """Against the ring summed patch by patch, in a current that varies as the budget assumes."""
    compact = se.Radar(
        frequency=13e6, waveform=RADAR.waveform, peak_power=30, equipment="compact",
        transmitter=se.Site(HOME), receivers=[se.Site(HOME)], window="boxcar",
    )  # fmt: skip
    sea, shared = se.pierson_moskowitz(8, 0, spreading=0), {"components": "first_order"}
    with pytest.warns(se.ValidityWarning, match="half a ring"):
        budget = se.spectrum(sea, compact, patch=PATCH, noise=NOISE, **shared)

    def current(place):
        from scipy.special import ndtri

        bearing = np.degrees(np.arctan2(place.x, place.y))
        radial = 0.2 * ndtri(np.clip(bearing / 180 + 0.5, 1e-4, 1 - 1e-4))
        return se.Current(speed=abs(radial), toward=bearing + 180 * (radial < 0))

    ring = se.range_doppler(
        sea, compact, noise=NOISE, ranges=[PATCH.y], sector=(-90, 90), current=current,
        doppler=np.arange(-128, 129) / 256, **shared,
    )  # fmt: skip
    peak = 10 * np.log10((ring.clutter / ring.noise).max().item())
    assert peak == pytest.approx(budget.first_order_snr.item(), abs=0.2)


SITES = [se.Site(se.Position(x=x, y=0), BEAM, name) for name, x in [("A", 0), ("B", 40e3)]]


def test_each_link_of_a_network_is_a_radar_of_its_own():
    network = radar(transmitter=SITES, receivers=SITES)
    together = heard(network)
    assert together.receiver.values.tolist() == ["A", "B", "A to B", "B to A"]
    alone = heard(radar(transmitter=SITES[1], receivers=SITES[:1]))
    np.testing.assert_allclose(together.clutter.sel(receiver="B to A"), alone.clutter[0])
    assert [pair.name for pair in dataclasses.replace(network, bistatic=False).pairs] == ["A", "B"]


def test_dilution_uses_every_link():
    strong = radar(transmitter=SITES, receivers=SITES, peak_power=1e4)
    maps = se.coverage(SEA, strong, noise=NOISE, radius=30e3, cell=10e3, components="first_order")
    cell = maps.sel(x=10e3, y=30e3)
    assert cell.currents.all()
    rows = np.cos(np.radians(cell.half_angle)) * np.exp(1j * np.radians(cell.normal))
    design = np.column_stack([rows.real, rows.imag])
    assert cell.dilution == pytest.approx(np.trace(np.linalg.inv(design.T @ design)) ** 0.5)
    alone = heard(strong, se.Position(x=10e3, y=30e3))
    np.testing.assert_allclose(cell.first_order_snr, alone.first_order_snr, atol=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"receivers": [se.Site(HOME, name="A")]}, "'A' has no antenna"),
        ({"equipment": "compat"}, "Did you mean 'compact'"),
        ({"losses_db": -3}, "A loss is a positive number"),
        ({"integration": 0}, "integration is 0 s"),
        ({"receivers": SITES, "bistatic": False}, "'B' does not both send and receive"),
        ({"transmitter": [SITES[0], SITES[0]]}, "Two transmitters are named 'A'"),
    ],
)
def test_a_radar_that_makes_no_sense_is_refused(changes, message):
    with pytest.raises(se.InputError, match=message):
        radar(**changes)


def test_a_random_surface_takes_one_transmitter():
    with pytest.raises(se.InputError, match="this radar has several"):
        se.random_surface(SEA, radar(transmitter=SITES), patch=PATCH)


def test_equipment_that_gives_a_transmitter_nothing_is_warned_of():
    site = se.Site(HOME, BEAM, equipment="array")
    with pytest.warns(se.ValidityWarning, match="equipment of the transmitter has no effect"):
        radar(transmitter=site)
    with warnings.catch_warnings(action="error"):
        radar(transmitter=site, receivers=[site])
        dataclasses.replace(radar(transmitter=se.Site(HOME, equipment="array")))
