"""The values that each input may take, in SI units.

The library's checks and the keys of a scenario both take their bounds from here.
"""

from typing import TypedDict


class Bounds(TypedDict, total=False):
    """Limits on a number. `remedy` ends the library's message when one is broken."""

    above: float
    at_least: float
    below: float
    at_most: float
    unit: str
    remedy: str


_UNIT = "Check its unit."
_DECIMAL = "Give decimal degrees, with south and west negative."

BEARING = Bounds(unit="degrees")
LATITUDE = Bounds(at_least=-90, at_most=90, unit="degrees", remedy=_DECIMAL)
LONGITUDE = Bounds(at_least=-360, at_most=360, unit="degrees", remedy=_DECIMAL)
HALF_ANGLE = Bounds(
    above=-90,
    below=90,
    unit="degrees",
    remedy="It is half the angle between the two legs, and at 90 the patch lies on the baseline, "
    "where no wave is resonant. Halve a full bistatic angle, or move the patch.",
)
PATCH_WIDTH = Bounds(
    at_least=10, at_most=1e7, unit="m", remedy="Give it in metres, or leave it out for ideal lines."
)
DOPPLER = Bounds(at_least=-1000.0, at_most=1000.0, unit="Hz")

SPREADING = Bounds(
    at_least=0,
    at_most=2000,
    remedy="It is s of the cos-2s law: 2 for a wind sea, 10 to 100 for swell.",
)
SPREADING_FLOOR = Bounds(at_least=0, at_most=1, remedy="0.01 is 20 dB below the strongest.")
SCALE = Bounds(at_least=0, remedy="It multiplies the sea's energy.")
DEPTH = Bounds(
    at_least=0.5,
    unit="m",
    remedy="Give a positive number of metres, or leave it out for deep water.",
)
CURRENT_SPEED = Bounds(
    at_least=0, at_most=20, unit="m/s", remedy="Give the direction with `toward`."
)

FREQUENCY = Bounds(at_least=1e5, at_most=1e9, unit="Hz")  # outside HF there is a warning
PEAK_POWER = Bounds(above=0, at_most=1e9, unit="W")
PULSE_WIDTH = Bounds(at_least=1e-7, at_most=0.01, unit="s", remedy=_UNIT)
PULSES = Bounds(at_least=1, at_most=1_000_000, remedy="Leave it out for an endless train.")
SAMPLE_OFFSET = Bounds(at_least=-0.5, at_most=0.5, remedy="Give a fraction of the pulse width.")
BANDWIDTH = Bounds(
    at_least=1e3, at_most=1e7, unit="Hz", remedy="Check its unit: 150 kHz is 150e3 Hz."
)
GATE_PERIOD = Bounds(at_least=1e-6, at_most=1, unit="s", remedy=_UNIT)
GATE_DUTY = Bounds(above=0, below=1, remedy="To transmit all the time, leave the gate out.")
INTEGRATION = Bounds(at_least=0.1, at_most=86_400, unit="s", remedy="A few hundred is usual.")
CURRENT_SPREAD = Bounds(at_least=0, at_most=5, unit="m/s", remedy=_UNIT)
RECEIVER_NOISE = Bounds(at_least=0, at_most=100, unit="dB", remedy="An ideal receiver has 0.")
LOSSES = Bounds(at_least=0, at_most=200, unit="dB", remedy="A loss is a positive number.")
FALSE_ALARM_RATE = Bounds(at_least=1e-12, below=1, remedy="It is a probability, such as 1e-6.")
GAIN = Bounds(at_least=-100, at_most=60, unit="dBi", remedy="Give it in decibels.")
BEAMWIDTH = Bounds(above=0, at_most=360, unit="degrees")
ELEMENTS = Bounds(at_least=2, at_most=1024)
SPACING = Bounds(above=0, at_most=2, remedy="Divide the spacing in metres by the radio wavelength.")
NOISE_FIGURE = Bounds(
    at_least=-100,
    at_most=200,
    unit="dB",
    remedy="Give Fa, in dB above kT₀; at HF it is about 20 to 70.",
)
SITE_SPEED = Bounds(at_least=0, at_most=50, unit="m/s", remedy="Give its course with `toward`.")
SWAY = Bounds(at_least=0, at_most=50, unit="m", remedy="It is half the swing from end to end.")
SWAY_PERIOD = Bounds(at_least=1, at_most=600, unit="s", remedy="It is not a frequency.")
TARGET_CROSS_SECTION = Bounds(above=0, unit="m²")
TARGET_DBSM = Bounds(at_least=-100, at_most=150)
TARGET_SPEED = Bounds(at_least=0, at_most=1e4, unit="m/s")

PERMITTIVITY = Bounds(
    above=1, at_most=1000, remedy="It is relative to free space: 80 for water, 3 to 30 for land."
)
SALINITY = Bounds(
    at_least=0,
    at_most=42,
    remedy="Give practical salinity: 35 for the ocean, 0.15 for the Great Lakes. For a brine, give "
    "its conductivity instead.",
)
WATER_TEMPERATURE = Bounds(at_least=-2.5, at_most=40, remedy="Give it in degrees Celsius.")
CONDUCTIVITY = Bounds(at_least=0, at_most=1e12, unit="S/m")
EARTH_RADIUS = Bounds(
    at_least=1e6,
    at_most=1e15,
    unit="m",
    remedy="Give it in metres: 8493e3 is usual, and 1e15 is as good as flat.",
)
SHORE_TOLERANCE = Bounds(at_least=0, at_most=20e3, unit="m")

SAMPLES = Bounds(at_least=8, at_most=2**24)  # in one series
SAMPLE_RATE = Bounds(
    at_least=0.01,
    at_most=1e5,
    unit="Hz",
    remedy="It is the rate of the pulses or sweeps, after any summing: a few hertz is usual.",
)
ELEMENT_SAMPLE_RATE = Bounds(at_least=1e-3, at_most=2000, unit="Hz")
SEED = Bounds(at_least=0, at_most=2**53 - 1, remedy="Or leave it out.")  # exact in any JSON reader
OVERLAP = Bounds(at_least=0, below=1, remedy="It is the share of a segment that the next repeats.")
AVERAGES_DRAWN = Bounds(at_least=1, at_most=1_000_000)
AVERAGES_MEASURED = Bounds(at_least=1)

MAP_RADIUS = Bounds(at_least=500, at_most=1e6, unit="m", remedy=_UNIT)
FARTHEST_RANGE = Bounds(at_least=1e3, at_most=1e6, unit="m", remedy=_UNIT)
MAP_CELL = Bounds(at_least=10, unit="m", remedy=_UNIT)
TARGET_REACH = Bounds(at_least=0, unit="Hz")
SIDEBAND_REACH = Bounds(above=0, unit="Hz")
TWIN_SNR = Bounds(at_least=0, at_most=60, unit="dB")

# Radars' own files
ANTENNA_SPACING = Bounds(at_least=0.1, at_most=200, unit="m")
CURRENT_SOUGHT = Bounds(above=0, at_most=10, unit="m/s")
