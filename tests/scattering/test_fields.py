"""The field equations, against the integral that they approximate and against the page."""

import math

import numpy as np
import pytest

import seaecho as se
from seaecho.geometry.legs import Legs
from seaecho.scattering import coupling
from seaecho.scattering.couplings.gill1999 import gill1999
from seaecho.scattering.range_response import RANGE_RESPONSES
from seaecho.scattering.realised import pairs
from seaecho.scattering.realised.fields import scatter_weight
from seaecho.scattering.realised.ring import Ring, heading
from tests.signal.links import EVERY_WAY, PATCH, radar

K0 = 2 * math.pi * 10e6 / 299_792_458
BRAGG = 2 * K0 * math.cos(math.radians(30))
ETA = 376.730313668
SHORT_PULSE = se.Pulse(width=1200 / 299_792_458, period=1e-3)  # a cell of 600 m


def ring(baseline=50e3j, beamwidth=None, aim=-30, response="pulse"):
    return Ring(
        frequency=10e6,
        response=RANGE_RESPONSES[response](600),
        baseline=baseline,
        bistatic_range=50e3,
        aim=heading(aim),
        beamwidth=beamwidth,
    )


def direct_integral(east, north):
    """Gill 1999, eq. 2.19 for unit height and moment, over the ring that a 600 m cell lights.

    The receiver is 50 km east. In elliptic coordinates the Jacobian cancels 1/ρ₁ρ₂.
    """
    nodes, weights = np.polynomial.legendre.leggauss(160)
    delta, focus, total = np.arange(24_000) * (2 * math.pi / 24_000), 25e3, 0
    cos, sin = np.cos(delta), np.sin(delta)
    for major, weight in zip(50e3 + 300 * nodes, 300 * weights, strict=True):
        minor = math.sqrt(major**2 - focus**2)
        x, y = focus + major * cos, minor * sin
        along = east * x + north * y  # K ρ₁ cos(θ_K − θ₁)
        around = np.mean(along / (major + focus * cos) * np.exp(1j * along)) * 2 * math.pi
        total += around * np.exp(-2j * K0 * major) * weight / minor
    carrier = np.exp(2j * K0 * (50e3 + 300))  # exp(jω₀t), when the pulse's front leaves the cell
    return -1j * ETA * K0**2 / (2 * math.pi) ** 2 * total * carrier


def assert_within_one_percent_and_three_degrees(ratio):
    print(f"{100 * (abs(ratio) - 1):+.2f} %, {np.angle(ratio, deg=True):+.2f} degrees")
    assert abs(ratio) == pytest.approx(1, abs=0.01)
    assert abs(np.angle(ratio, deg=True)) < 3


@pytest.mark.parametrize(("bearing", "detuning"), [(0, 0), (50, 0), (200, 0), (90, 0), (300, 1)])
def test_one_term_agrees_with_the_integral_over_the_ring(bearing, detuning):
    cosine = math.sqrt(1 - (0.5 * math.cos(math.radians(bearing))) ** 2)
    vector = (2 * K0 + detuning / 300) * cosine * heading(bearing)
    ratio = scatter_weight(vector, ring()) / direct_integral(vector.imag, vector.real)
    assert_within_one_percent_and_three_degrees(ratio)


def test_one_real_wave_agrees_with_the_integral_over_the_ring():
    amplitude = 0.1 * np.exp(0.4j)
    wave = se.Surface(wavenumber=BRAGG, toward=0, amplitude=amplitude, moving=False)
    link = radar(waveform=SHORT_PULSE, antenna=EVERY_WAY)
    field = se.scattered_fields(wave, link, patch=PATCH)["field_first_order"].item()
    moment = math.sqrt(8 * math.pi * 16e3 * 10**0.2 / ETA) / K0
    both = amplitude * direct_integral(0, BRAGG) + amplitude.conj() * direct_integral(0, -BRAGG)
    assert_within_one_percent_and_three_degrees(field / (moment * both / 2))


def test_the_ring_has_the_geometry_of_the_legs():
    rng = np.random.default_rng(0)
    for points in rng.uniform(-80e3, 80e3, (20, 2, 2)):
        receiver, patch = (se.Position(x=x, y=y) for x, y in points)
        legs = Legs.between(se.Position(x=0, y=0), receiver, patch)
        cell = Ring.through(legs, frequency=1e7, response=SHORT_PULSE.response, beamwidth=0.1)
        normal = cell.normal_along(cell.aim)
        assert normal == pytest.approx(heading(legs.normal))
        assert cell.rays(normal).incident == pytest.approx(heading(legs.half_angle))
        # The area that the sector of normals spans (Gill 1999, eq. 3.63).
        spread = legs.bistatic_range * (legs.bistatic_range**2 - legs.baseline**2 / 4)
        area = (legs.transmitter_range * legs.receiver_range) ** 2 / spread * cell.sector[1] * 600
        assert area == pytest.approx(legs.patch_area(600, 0.1), rel=1e-3)


@pytest.mark.parametrize("response", ["pulse", "fmcw"])
@pytest.mark.parametrize(("beamwidth", "aim"), [(4, -30), (25, 70), (200, 180), (360, 0)])
def test_the_search_finds_the_pairs_that_trying_them_all_does(beamwidth, aim, response):
    vectors = np.random.default_rng(1).normal(0, 0.2, (900, 2)).view(complex)[:, 0]
    cell = ring(beamwidth=beamwidth, aim=aim, response=response)
    first, second = np.triu_indices(vectors.size)
    kept = pairs.resonant(vectors[first] + vectors[second], cell)
    assert kept.size > 20
    found = set(zip(*pairs.resonant_pairs(vectors, cell), strict=True))
    assert found == set(zip(first[kept], second[kept], strict=True))


def fields_of(vectors, amplitude, link=None, **options):
    vectors, moving = np.asarray(vectors), options.pop("moving", True)
    surface = se.Surface(
        wavenumber=abs(vectors),
        toward=np.angle(vectors, deg=True),
        amplitude=amplitude,
        moving=moving,
    )
    link = link or radar(waveform=SHORT_PULSE)
    return se.scattered_fields(surface, link, patch=PATCH, **options).isel(receiver=0)


def test_a_receding_wave_has_a_negative_shift_to_which_a_current_adds():
    current = se.Current(speed=0.5, toward=0)
    field = fields_of([BRAGG], 0.1, samples=3, sample_rate=10, current=current)
    turn = np.angle(field["field_first_order"][1] / field["field_first_order"][0])
    assert 10 * turn == pytest.approx(-math.sqrt(9.80665 * BRAGG) - 0.5 * BRAGG)


def test_the_harmonic_of_a_stokes_wave_scatters_as_a_free_wave_of_its_height():
    harmonic = fields_of([BRAGG / 2], 0.3, coupling="hydrodynamic")["field_patch"].item()
    free = fields_of([BRAGG], BRAGG / 2 * 0.3**2 / 2)["field_first_order"].item()
    assert harmonic == pytest.approx(free, rel=1e-9)


def test_a_fixed_surface_scatters_twice_with_the_electromagnetic_coupling_alone():
    a, rays = 0.1 + 0.15j, coupling.Rays.of(10e6, 30)
    twice = fields_of([a, BRAGG - a], [0.2, 0.3j], moving=False, samples=2)["field_patch"].values
    once = fields_of([BRAGG], 2, moving=False)["field_first_order"].item()
    both_orders = gill1999(a, BRAGG - a, rays) + gill1999(BRAGG - a, a, rays)
    assert twice == pytest.approx(once * 0.1 * 0.15j * both_orders, rel=1e-6)


@pytest.mark.parametrize("place", ["transmitter", "receiver"])
def test_a_wave_at_an_antenna_modulates_the_first_order(place):
    a, rays, time = 0.05 * heading(70), coupling.Rays.of(10e6, 30), np.arange(20)
    local = se.Surface(wavenumber=0.05, toward=70, amplitude=0.8j)
    field = fields_of([BRAGG], 0.1, samples=20, **{f"{place}_surface": local})
    gamma = getattr(coupling, f"{place}_coupling")
    east = 50e3 * (place == "receiver")
    term = 0.4j * np.exp(1j * (a.imag * east - math.sqrt(9.80665 * 0.05) * time))
    modulation = gamma(a, rays) * term + gamma(-a, rays) * term.conj()
    ratio = field[f"field_{place}"] / field["field_first_order"]
    assert ratio.values == pytest.approx(modulation, rel=1e-6)


def test_the_whole_ring_is_the_sum_of_beams_on_its_two_sides():
    waves, options = ([BRAGG, 0.1j, BRAGG - 0.1j], [0.1, 0.5j, 0.2]), {"samples": 40}
    sweep = se.FMCW(bandwidth=100e3)  # which hears only the resonant waves and pairs
    whole = fields_of(*waves, radar(antenna=EVERY_WAY, waveform=sweep), **options)
    surface = se.Surface(
        wavenumber=np.abs(waves[0]), toward=np.angle(waves[0], deg=True), amplitude=waves[1]
    )
    sides = [
        se.scattered_fields(
            surface, radar(waveform=sweep), patch=se.Position(x=25e3, y=y), **options
        )
        for y in (PATCH.y, -PATCH.y)
    ]
    assert set(whole) == set(sides[0])
    for name, values in whole.items():
        beams = (sides[0][name] + sides[1][name]).values[0]
        # The Bragg wave lies on a ridge, where Γ feels the square root of any rounding error.
        assert np.linalg.norm(values - beams) < 1e-5 * np.linalg.norm(beams)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"attenuation": "1"}, "attenuation"),
        ({"attenuation": math.nan}, "finite"),
        ({"receiver_surface": 3}, "receiver's surface"),
        ({"current": se.Current(speed=[1, 2], toward=0)}, "single number"),
        ({"coupling": lambda a, b, rays: a * math.nan}, "NaN"),
    ],
)
def test_bad_arguments_are_refused(options, words):
    with pytest.raises(se.InputError, match=words):
        fields_of([BRAGG / 2], 0.1, **options)


def test_too_many_pairs_are_refused():
    with pytest.raises(se.InputError, match="pairs of terms"):
        fields_of(BRAGG / 2 + np.linspace(0, 1e-4, 5000), 0.01)
    with pytest.raises(se.InputError, match="omnidirectional"):
        fields_of(np.linspace(0.1, 1, 1001), 0.01, radar(antenna=EVERY_WAY))
