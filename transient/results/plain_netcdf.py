"""Write a dataset of plain numbers and names straight to HDF5, in the layout of NetCDF-4.

The file is the one that xarray writes through h5netcdf. That way looks each dimension up again for every variable, and
takes several times as long as a small scenario does.
"""

from typing import Any

import h5py
import numpy as np
import xarray as xr
from h5py import h5a, h5d, h5ds, h5p, h5s, h5t

_ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable.{:10}"
_TEXT = h5py.string_dtype()


def is_plain(dataset: xr.Dataset) -> bool:
    """Whether nothing in it needs encoding."""

    def is_simple(name: Any, variable: xr.Variable) -> bool:
        kind = variable.dtype.kind
        is_named = str(name).isidentifier() and (name not in dataset.dims or variable.dims == (name,))
        if variable.encoding or not (is_named and variable.ndim and variable.size and kind in "fiO"):
            return False
        texts = [*variable.attrs.values(), *(variable.values.flat if kind == "O" else ())]
        return all(type(each) is str for each in texts)

    is_described = all(type(each) in (str, int, float, np.float64) for each in dataset.attrs.values())
    return is_described and all(is_simple(*each) for each in dataset.variables.items())


class _Layout:
    def __init__(self, file: Any) -> None:
        self._file, self._types = file, dict[Any, tuple[Any, Any]]()

    def _parts(self, values: np.ndarray) -> tuple[Any, Any, Any]:
        """Their types on disk and in memory, and their shape."""
        if values.dtype not in self._types:
            kind = _TEXT if values.dtype == object else values.dtype
            self._types[values.dtype] = h5t.py_create(kind, logical=True), h5t.py_create(kind)
        return *self._types[values.dtype], h5s.create_simple(values.shape)

    def note(self, owner: Any, name: str, value: Any) -> None:
        values = np.array(value, object if isinstance(value, str) else None)
        stored, held, space = self._parts(values)
        h5a.create(owner, name.encode(), stored, space).write(values, held)

    def array(self, name: str, values: np.ndarray, is_empty: bool = False) -> Any:
        (stored, held, space), settings = self._parts(values), h5p.create(h5p.DATASET_CREATE)
        settings.set_attr_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
        settings.set_obj_track_times(False)
        if values.dtype.kind == "f" and not is_empty:
            settings.set_fill_value(np.array(np.nan, values.dtype))
        made = h5d.create(self._file.id, name.encode(), stored, space, dcpl=settings)
        if not is_empty:
            made.write(h5s.ALL, h5s.ALL, np.ascontiguousarray(values), held)
        return made


def write_plain(file: Any, dataset: xr.Dataset) -> None:
    """Into a new `h5py.File`."""
    layout, made = _Layout(file), {}
    variables = {str(name): variable for name, variable in dataset.variables.items()}
    sizes = {str(dimension): size for variable in variables.values() for dimension, size in variable.sizes.items()}
    labels = sorted(str(name) for name in dataset.coords if name not in sizes)
    for name, value in dataset.attrs.items():
        layout.note(file.id, name, value if isinstance(value, str) else [value])
    for name in (name for name in sizes if name not in variables):
        made[name] = layout.array(name, np.broadcast_to(np.zeros((), ">f4"), sizes[name]), is_empty=True)
    made |= {name: layout.array(name, variable.values) for name, variable in variables.items()}
    numbers = {name: np.int32(number) for number, name in enumerate(sizes)}
    for name, size in sizes.items():
        layout.note(made[name], "_Netcdf4Dimid", numbers[name])
        h5ds.set_scale(made[name], (name if name in variables else _ONLY_A_DIMENSION.format(size)).encode())
    unused = set(labels)
    for name, variable in variables.items():
        dimensions, notes = list(map(str, variable.dims)), dict(variable.attrs)
        for axis, dimension in enumerate(dimensions if name not in sizes else ()):
            h5ds.attach_scale(made[name], made[dimension], axis)
        layout.note(made[name], "_Netcdf4Coordinates", [numbers[each] for each in dimensions])
        if variable.dtype.kind == "f":
            layout.note(made[name], "_FillValue", np.full(1, np.nan, variable.dtype))
        own = [each for each in labels if set(variables[each].dims) <= set(dimensions)]
        if own and name not in labels and name not in sizes:
            notes["coordinates"], unused = " ".join(own), unused - set(own)
        for key, text in notes.items():
            layout.note(made[name], key, text)
    if unused:
        layout.note(file.id, "coordinates", " ".join(sorted(unused)))
