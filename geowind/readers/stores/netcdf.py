"""NetCDF and plain HDF5, through netCDF4."""

import math
import os
import threading
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from geowind.errors import DamagedFileError
from geowind.readers.files import File
from geowind.readers.stores.base import Index, Store, Variable, folded

_LIBRARY = threading.RLock()  # the C library serves one thread at a time
_CHUNK_CACHE_BYTES = 384 * 2**20
_TYPE_BYTES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


def open_netcdf(file: File) -> Store:
    path = file.local()
    with _LIBRARY:
        try:
            dataset = netCDF4.Dataset(path)
            store = Store(file, close=partial(_close, dataset))
            _add_group(store, dataset, "")
        except (OSError, RuntimeError, UnicodeError) as error:
            raise DamagedFileError(str(file), getattr(error, "strerror", error)) from None
    if dataset.data_model.startswith("NETCDF3") and (size := path.stat().st_size) < (needed := _classic_size(path)):
        store.close()
        raise DamagedFileError(str(file), f"it has {size:,} of its {needed:,} bytes")
    return store


def _close(dataset: netCDF4.Dataset) -> None:
    with _LIBRARY:
        dataset.close()


def _add_group(store: Store, group: Any, prefix: str) -> None:
    store.attrs.update({prefix.lower() + key: value for key, value in folded(_attributes(group)).items()})
    for name, variable in group.variables.items():
        store.variables[prefix + name] = Variable(
            store.file,
            prefix + name,
            variable.dimensions,
            variable.shape,
            partial(_attributes, variable),
            partial(_load, variable),
        )
    for name, inner in group.groups.items():
        _add_group(store, inner, f"{prefix}{name}/")


def _attributes(holder: Any) -> dict[str, Any]:
    with _LIBRARY:
        return {key: holder.getncattr(key) for key in holder.ncattrs()}


def _load(variable: Any, index: Index) -> np.ndarray:
    with _LIBRARY:
        variable.set_auto_maskandscale(False)
        variable.set_auto_chartostring(False)
        _keep_chunks(variable, index)
        return variable[index or ...]


def _keep_chunks(variable: Any, index: Index) -> None:
    """Make room for the chunks that one read touches, since the next time steps mostly lie in the same ones."""
    chunks = variable.chunking() if variable.ndim > 2 else None
    if not isinstance(chunks, list):
        return
    spans = [range(size)[at] if isinstance(at, slice) else [at] for at, size in zip(index, variable.shape, strict=True)]
    touched = math.prod(
        span[-1] // chunk - span[0] // chunk + 1 for span, chunk in zip(spans, chunks, strict=True) if span
    )
    needed = min(touched * math.prod(chunks) * variable.dtype.itemsize, _CHUNK_CACHE_BYTES)
    if needed > variable.get_var_chunk_cache()[0]:
        variable.set_var_chunk_cache(size=needed, nelems=max(10 * touched, 1000) | 1)


def _classic_size(path: Path) -> int:
    """The length that the header of a classic file promises. The library reads zeros past the end of a cut file."""
    with path.open("rb") as stream:
        version = stream.read(4)[3]

        def integer(wide: bool = version == 5) -> int:
            return int.from_bytes(stream.read(8 if wide else 4))

        def skip(size: int) -> None:
            stream.seek(size + -size % 4, os.SEEK_CUR)

        def entries() -> range:
            stream.read(4)
            return range(integer())

        def skip_attributes() -> None:
            for _ in entries():
                skip(integer())
                skip(_TYPE_BYTES[integer(False)] * integer())

        records, lengths = integer(), []
        for _ in entries():
            skip(integer())
            lengths.append(integer())
        skip_attributes()
        fixed, repeated = [stream.tell()], []
        for _ in entries():
            skip(integer())
            shape = [lengths[integer()] for _ in range(integer())]
            skip_attributes()
            size = _TYPE_BYTES[integer(False)] * math.prod(filter(None, shape))
            integer()
            start = integer(version > 1)
            if 0 in shape:
                repeated.append((start, size))
            else:
                fixed.append(start + size)
    record = sum(size + -size % 4 * (len(repeated) > 1) for _, size in repeated)
    return max(fixed + [start + (records - 1) * record + size for start, size in repeated if records])
