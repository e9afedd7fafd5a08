"""Collects the variables of a result, each with its units, and makes the dataset."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.indexes import PandasIndex

from network.notes import Note, as_attributes

FORMAT = 1
_KEPT_INDEXES = 32


class ResultSheet:
    def __init__(self) -> None:
        self.variables: dict[str, xr.Variable] = {}
        self.coordinates: dict[str, xr.Variable] = {}
        self.attributes: dict[str, Any] = {"surgeline_format": FORMAT}
        self.notes: list[Note] = []

    def add(self, name: str, dimensions: str, values: Any, units: str, description: str) -> None:
        """`dimensions` are separated by spaces."""
        self.variables[name] = _variable(dimensions, values, units, description)

    def label(self, name: str, dimension: str, values: Any, units: str, description: str) -> None:
        """Add a coordinate."""
        self.coordinates[name] = _variable(dimension, values, units, description)

    def dataset(self) -> xr.Dataset:
        variables, indexes = self.variables | self.coordinates, {}
        for name, labels in self.coordinates.items():
            if labels.dims == (name,):
                values = labels.values
                indexes[name] = _names(name, *values.tolist()) if values.dtype == object else _index(name, values)
                variables[name] = indexes[name].create_variables({name: labels})[name]
        # The public constructor copies and aligns every variable, which takes as long as a small case's time loop.
        parts: dict[str, Any] = {"variables": variables, "coord_names": set(self.coordinates), "indexes": indexes}
        return xr.Dataset._construct_direct(**parts, attrs=self.attributes | as_attributes(self.notes))  # noqa: SLF001


def _index(name: str, values: np.ndarray) -> PandasIndex:
    # Given a bare array, xarray would import Pint to see whether it has units.
    return PandasIndex(pd.Index(values, values.dtype, copy=False), name, values.dtype)


@lru_cache(_KEPT_INDEXES)
def _names(name: str, *labels: str) -> PandasIndex:
    """An index never changes, so the trials of a study share it."""
    return _index(name, texts(labels))


def texts(values: Iterable[str]) -> np.ndarray:
    return np.array(list(values), dtype=object)


def _variable(dimensions: str, values: Any, units: str, description: str) -> xr.Variable:
    """The constructor's checks take a tenth of a light trial."""
    variable, array, names = object.__new__(xr.Variable), np.asarray(values), tuple(dimensions.split())
    assert array.ndim == len(names)
    variable._dims, variable._data, variable._encoding = names, array, None
    variable.attrs = {"units": units, "long_name": description}
    return variable


def set_values(result: xr.Dataset, name: str, values: np.ndarray) -> None:
    variable = result.variables[name]
    assert values.shape == variable.shape
    variable._data = values  # noqa: SLF001


def add_variable(result: xr.Dataset, name: str, dimension: str, values: Any, units: str, description: str) -> None:
    """To a finished result. Xarray's own way would align every variable, and import Dask to ask about the array."""
    assert len(values) == result.sizes[dimension]
    result._variables[name] = _variable(dimension, values, units, description)  # noqa: SLF001
