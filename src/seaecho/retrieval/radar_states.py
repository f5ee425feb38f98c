"""The sea state and the radial currents of one period of a radar's own files."""

import functools
import math
from collections.abc import Callable

import numpy as np
import xarray as xr

from seaecho.currents.quality import Quality, with_changes
from seaecho.errors import InputError, ValidityWarning, held_warnings, warn
from seaecho.geometry.look import Look
from seaecho.measured.lines.narrow import MaskedLineError
from seaecho.measured.spectrum import MeasuredSpectrum
from seaecho.results import described, doppler_coordinate, result_attributes
from seaecho.retrieval.forward.sea_model import SeaModel
from seaecho.retrieval.forward.wide_beam.spectra import Channels
from seaecho.retrieval.radar_files import RadarFiles
from seaecho.retrieval.report.dataset import QUANTITIES, TITLE, sea_variables
from seaecho.retrieval.report.flag_bits import flag_variable
from seaecho.retrieval.report.verdict import with_wave_verdict
from seaecho.runner.tally import Tally
from seaecho.scattering.peaks import bragg_frequency
from seaecho.scattering.theory import Theory

Retrieve = Callable[[MeasuredSpectrum | Channels], xr.Dataset]
_OF_ANY_BEAM = "wide_beam", "poor_geometry"  # warnings that tell nothing of an array's own beams
_CURRENT_FLAGS = {name: f"current_{name}" for name in ("qc_flag", "qc_reasons", "qc_tests")}


def radar_sea_state(files: RadarFiles, retrieve: Retrieve, theory: Theory) -> xr.Dataset:
    """Every variable is on a `time` of one value, so that the results of periods can be joined."""
    frequency, currents = files.frequency(None), files.currents(theory.depth)
    blank = _blank(SeaModel.for_bragg(float(bragg_frequency(Look(), frequency, theory.depth))))
    if files.is_array:
        waves = _map(files, currents, retrieve, blank.drop_dims(["freq", "dir"]))
    else:
        channels = files.channels()
        doppler, power = channels.spectrum.doppler, channels.spectrum.power
        words = "the monopole's spectrum over the range cells, in the files' own unit of power"
        blank = blank.assign(
            measured=("doppler", power, described(words, "1")),
            model=("doppler", power * math.nan, described(f"model of {words}", "1")),
        )
        waves = _or_blank(retrieve, channels, blank).assign_coords(
            doppler=doppler_coordinate(doppler)
        )
        waves.attrs["sea_sector"] = channels.spectrum.settings()["sector"]
    result = _beside_waves(currents).merge(waves.expand_dims("time"))
    result.attrs |= waves.attrs | result_attributes(
        TITLE, frequency=frequency, **theory.settings(), **files.settings()
    )
    return result


def tested_in_time(series: xr.Dataset, quality: Quality) -> xr.Dataset:
    """Results at consecutive times, whose waves and radial currents are held against each other."""
    if "current_qc_tests" in series:
        currents = series[["normal_current", "current_qc_tests"]]
        currents = with_changes(currents.rename(current_qc_tests="qc_tests"), quality)
        series = series.assign(_beside_waves(currents))
    return with_wave_verdict(series)


def _beside_waves(currents: xr.Dataset) -> xr.Dataset:
    """The currents, with flags that leave the plain names to the waves."""
    names = " ".join(_CURRENT_FLAGS.values())
    current = currents["normal_current"].assign_attrs(ancillary_variables=names)
    return currents.rename(_CURRENT_FLAGS).assign(normal_current=current)


@functools.lru_cache(maxsize=2)
def _blank(sea_model: SeaModel) -> xr.Dataset:
    """The variables of a spectrum that has no lines. One radar gives no vector of the current."""
    grid = np.full((sea_model.frequency.size, sea_model.direction.size), math.nan)
    either = {name: [math.nan] * 2 for name in ("waves_from", "wind_from")}
    blank = sea_variables(sea_model, grid, {}, either, math.nan, [])
    vector = [name for name in QUANTITIES if name.startswith("current")]
    snr = described("highest band of the second order over the noise", "dB")
    return blank.drop_vars([*vector, *(f"{name}_interval" for name in vector)]).assign(
        second_order_snr=((), math.nan, snr)
    )


def _or_blank(
    retrieve: Retrieve, measured: MeasuredSpectrum | Channels, blank: xr.Dataset
) -> xr.Dataset:
    try:
        found = retrieve(measured).isel(look=0)
    except InputError as error:
        flag = "masked_line" if isinstance(error, MaskedLineError) else "no_bragg_lines"
        warn(str(error), kind=flag)
        return blank.assign(quality_flags=flag_variable([flag]))
    return blank.copy(data={name: found[name].values for name in blank})


def _map(
    files: RadarFiles, currents: xr.Dataset, retrieve: Retrieve, blank: xr.Dataset
) -> xr.Dataset:
    """An array's waves on the grid of its currents. Those in one wave cell are the same."""
    runs, beams = files.wave_cells(currents)
    bearings, columns = np.unique(beams, return_inverse=True)
    cells, tally = [], Tally()
    for run in runs:
        for spectrum in files.beam_spectra(currents.isel(range=run), bearings):
            held: list[ValidityWarning]
            with held_warnings() as held:
                cells.append(_or_blank(retrieve, spectrum, blank))
            tally.add_warnings([each for each in held if each.kind not in _OF_ANY_BEAM], 1)
    for count in tally:
        warn(f"In {count.cases} of {len(cells)} wave cells: {count.message}", kind=count.kind)

    lengths = [run.stop - run.start for run in runs]
    index = np.repeat(np.arange(len(runs)), lengths)[:, None] * bearings.size + columns
    middles = np.repeat([currents["range"].values[run].mean() for run in runs], lengths)
    waves = xr.concat(cells, "cell").isel(cell=xr.Variable(("range", "bearing"), index))
    waves["quality_flags"].values &= ~flag_variable(["wide_beam"]).values  # these are narrow
    return waves.assign_coords(
        wave_cell_range=("range", middles, described("middle of the wave cell", "m")),
        wave_cell_bearing=("bearing", beams, described("beam of the wave cell", "degree")),
    )
