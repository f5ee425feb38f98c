"""The model against measured spectra, and the sea state from them.

`retrieve` and `compare` check their `inputs`, or take them from `radar_files`. A retrieval then has
these steps, and `radar_states` runs them in each wave cell of a radar's files:

1. `measured.lines` finds the Bragg lines, and measures their shape and the noise.
2. `forward.bands` averages the spectrum into 100 to 200 bands, without those near zero Doppler.
3. `forward.sea_model` describes the sea on a grid from 0.035 Hz, in steps of 5 to 10 % and of 15°.
4. `forward.narrow_beam` or `forward.wide_beam` gives a sea's bands, with a gain, a noise floor, a
   shift and leakage for each look.
5. `fit.search` maximises the `fit.posterior` from several `fit.guesses`. The spectrum's roughness
   gives the number of averages, and the misfit gives the size of the model's errors.
6. `report.estimates` takes intervals from the curvature at each good fit, weighted by its evidence.
7. `report.line_flags` and `report.fit_flags` name each doubt, and `report.verdict` grades them.
"""
