"""How much the area that a shore site covers changes when the site moves 500 m, at 13 MHz."""

import time
import warnings

import numpy as np

import seaecho as se

# Approximate places on spits, barrier islands and small islands.
SEEN = {
    "Loveladies": (39.74, -74.12),
    "Sea Bright": (40.367, -73.974),
    "Sandy Hook": (40.43, -73.98),
    "Brigantine": (39.378, -74.399),
    "Wildwood": (38.99, -74.79),
    "Hatteras": (35.257, -75.52),
    "Caswell Beach": (33.889, -78.026),
    "Long Point": (41.348, -70.64),
    "Bodega Head": (38.317, -123.072),
    "Begur": (41.967, 3.231),
    "Nantucket": (41.25, -69.972),
    "Block Island": (41.153, -71.551),
}
OTHERS = {
    "Cape Henlopen": (38.794, -75.091),
    "Race Point": (42.08, -70.22),
    "Fire Island": (40.63, -73.22),
    "Ocracoke": (35.10, -75.965),
    "Jekyll Island": (31.06, -81.405),
    "Dauphin Island": (30.247, -88.12),
    "Galveston": (29.19, -94.955),
    "Samoa Spit": (40.769, -124.219),
    "Long Beach": (46.43, -124.06),
    "Rottnest": (-32.02, 115.52),
    "Spurn": (53.58, 0.12),
    "Texel": (53.08, 4.73),
    "Skagen": (57.735, 10.6),
    "Faro": (36.975, -7.87),
}


def area(place):
    site = se.Site(place)
    radar = se.Radar(
        frequency=13e6,
        waveform=se.FMCW(bandwidth=50e3),
        peak_power=40,
        transmitter=site,
        receivers=site,
        equipment="compact",
    )
    sea, noise = se.pierson_moskowitz(8, 225), se.Noise(figure_db=40)
    maps = se.coverage(sea, radar, noise=noise, radius=90e3, cell=3e3, components="first_order")
    return float(maps.currents_area)


def main():
    warnings.simplefilter("ignore", se.ValidityWarning)
    start = time.process_time()
    for title, places in (("First sites", SEEN), ("Others", OTHERS)):
        print(title)
        for name, (latitude, longitude) in places.items():
            place = se.Position(latitude=latitude, longitude=longitude)
            moved = [area(place.moved(bearing=b, distance=500)) for b in (0, 90, 180, 270)]
            here = area(place)
            change = np.abs(np.divide(moved, here) - 1).max()
            print(f"  {name:16}{here:8,.0f} km2{100 * change:6.1f} %")
    print(f"{time.process_time() - start:.0f} s of CPU")


if __name__ == "__main__":
    main()
