"""The table [totals]."""

from typing import Any

from seaecho import bounds
from seaecho.errors import InputError
from seaecho.geometry.position import Position
from seaecho.measured.vector_map import MAX_DILUTION, RADIUS
from seaecho.scenario.keys import key
from seaecho.scenario.section import File, Number, Section


class Totals(Section):
    """Where current vectors are wanted, and which radials make them."""

    radius_km: Number | None = key(
        "A vector is fitted to the radials within this distance; two cells if left out", **RADIUS
    )
    cell_km: Number | None = key(
        "Spacing of the grid; half the radius if left out", **bounds.MAP_CELL
    )
    grid_file: File | None = key(
        "In place of a grid, a table of points with the columns longitude and latitude"
    )
    max_dilution: Number = key(
        "A vector with a greater dilution of precision (GDOP) is flagged bad", MAX_DILUTION, above=0
    )
    use_flagged: bool = key("Whether radials that are flagged bad are used too", False)

    def check(self) -> None:
        if self.grid_file:
            self.refuses("cell_km", because="A grid_file, which gives the points itself,")
        if not self.given("cell_km"):
            self.needs("radius_km", because="[totals]")

    def options(self) -> dict[str, Any]:
        """The keywords of `totals`."""
        options = self.arguments("radius_km", "cell_km", "max_dilution", "use_flagged")
        return options | {"points": self._points()} if self.grid_file else options

    def _points(self) -> Position:
        from seaecho.io.table import read_table

        assert self.grid_file is not None
        table = read_table(self.grid_file)
        table.warn_of_strays()
        north, east = table.column("latitude", "lat"), table.column("longitude", "lon")
        try:
            return Position(latitude=north, longitude=east)
        except InputError as error:
            raise InputError(f"{self.grid_file}: {error}") from None
