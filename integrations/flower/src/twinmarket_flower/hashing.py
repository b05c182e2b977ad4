"""The hashes that name models and updates on chain.

An update's hash covers the whole reply as it was sent, masked or not, and a salt of 32 random bytes
that the client tells only the server. A model's hash has no salt, so that anyone with the weights
can check them.

Each hash is SHA-256 of the encoding below, streamed without copying the arrays. `n(x)` is 8 bytes,
little-endian. `s(x)` is `n(length)` and then the bytes, with text in UTF-8.

- Model: `s("twinmarket-flower model 1")`, then arrays.
- Update: `s("twinmarket-flower update 1")`, `s(salt)`, `n(count)`, then each record in order of
  name.
- Record: `s(name)`, then `A` and arrays; or `V`, `n(count)`, and each `s(key)` and value in order
  of key.
- Arrays: `n(count)`, then each `s(name)` and array in the record's own order.
- An array of NumPy numbers: `s("numpy")`, `s(dtype)` such as `<f4`, `s(shape)` such as `2,3`, and
  `s(values)` in row-major order.
- Any other array, or one whose labels or length disagree with its `.npy` header:
  `s("opaque " + stype)`, `s(dtype)`, `s(shape)` and `s(data)`, as Flower holds them.
- Value: `?` and a byte, 0 or 1; `i` and `s(decimal)`; `f` and a little-endian double; `s` and
  `s(text)`; `b` and `s(bytes)`; or `l`, `n(count)` and each value.
"""

import hashlib
import io
import math
import struct
from collections.abc import Iterable, Iterator
from tokenize import TokenError
from typing import Any

import numpy as np
from flwr.app import Array, ArrayRecord, RecordDict
from flwr.common.constant import SType
from numpy.lib import format as npy
from numpy.typing import NDArray

_Pieces = Iterator[bytes | memoryview]

_ELEMENTS_A_PIECE = 1 << 18


def model_hash(model: ArrayRecord) -> str:
    """The hash, in hex, of each array's name, dtype, shape and values, in the model's order."""
    return _sha256(_text("twinmarket-flower model 1"), _arrays(model))


def update_hash(update: RecordDict, salt: bytes) -> str:
    """The hash, in hex, of all that a reply holds. Without the salt it confirms no guess."""
    return _sha256(_text("twinmarket-flower update 1"), _blob(salt), _records(update))


def _sha256(*parts: Iterable[bytes | memoryview]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        for piece in part:
            digest.update(piece)
    return digest.hexdigest()


def _count(number: int) -> bytes:
    return number.to_bytes(8, "little")


def _blob(data: bytes) -> _Pieces:
    yield _count(len(data))
    yield data


def _text(text: str) -> _Pieces:
    return _blob(text.encode())


def _records(records: RecordDict) -> _Pieces:
    yield _count(len(records))
    for name in sorted(records):
        record = records[name]
        yield from _text(name)
        if isinstance(record, ArrayRecord):
            yield b"A"
            yield from _arrays(record)
        else:
            yield b"V" + _count(len(record))
            for key in sorted(record):
                yield from _text(key)
                yield from _value(record[key])


def _value(value: object) -> _Pieces:
    match value:
        case bool():
            yield b"?" + bytes([value])
        case int():
            yield b"i"
            yield from _text(f"{value:d}")
        case float():
            yield b"f" + struct.pack("<d", value)
        case str():
            yield b"s"
            yield from _text(value)
        case bytes():
            yield b"b"
            yield from _blob(value)
        case list():
            yield b"l" + _count(len(value))
            for item in value:
                yield from _value(item)
        case _:
            raise TypeError(f"A Flower record cannot hold a {type(value).__name__}.")


def _arrays(arrays: ArrayRecord) -> _Pieces:
    # Not sorted: clients load arrays by position as often as by name.
    yield _count(len(arrays))
    for name, array in arrays.items():
        yield from _text(name)
        values = _view(array)
        if values is None:
            yield from _describe(f"opaque {array.stype}", array.dtype, array.shape)
            yield from _blob(array.data)
        else:
            yield from _describe("numpy", values.dtype.str, values.shape)
            yield _count(values.nbytes)
            yield from _row_major(values)


def _describe(kind: str, dtype: str, shape: Iterable[int]) -> _Pieces:
    yield from _text(kind)
    yield from _text(dtype)
    yield from _text(",".join(map(str, shape)))


def _row_major(values: NDArray[Any]) -> _Pieces:
    if values.flags.c_contiguous:
        yield values.reshape(-1).view(np.uint8).data
    else:
        for start in range(0, values.size, _ELEMENTS_A_PIECE):
            yield values.flat[start : start + _ELEMENTS_A_PIECE].tobytes()


def _view(array: Array) -> NDArray[Any] | None:
    """The numbers in an array, uncopied, if it holds nothing else and is labelled truthfully.

    They are read from the `.npy` header because Flower's legacy API leaves the labels blank.
    """
    if array.stype != SType.NUMPY:
        return None
    stream = io.BytesIO(array.data)
    try:
        if npy.read_magic(stream) != (1, 0):
            return None
        shape, is_column_major, dtype = npy.read_array_header_1_0(stream)
        if (
            dtype.kind not in "biufc"
            or (array.dtype, tuple(array.shape)) not in (("", ()), (str(dtype), shape))
            or len(array.data) != stream.tell() + math.prod(shape) * dtype.itemsize
        ):
            return None
        flat = np.frombuffer(array.data, dtype, offset=stream.tell())
        return flat.reshape(shape, order="F" if is_column_major else "C")
    except (ValueError, TypeError, SyntaxError, TokenError):
        return None
