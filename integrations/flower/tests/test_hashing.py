"""The encoding, against bytes written out from its description in hashing.py."""

import hashlib
import struct
import tracemalloc

import numpy as np
import pytest
from flwr.app import Array, ArrayRecord, ConfigRecord, Message, MetricRecord, RecordDict
from flwr.common import ndarrays_to_parameters
from flwr.compat.common.recorddict_compat import parameters_to_arrayrecord

from twinmarket_flower import model_hash, update_hash
from twinmarket_flower.salt import add_salt, take_salted_hash

MATRIX = np.array([[1, 2, 3], [4, 5, 6]], dtype="<i2")


def count(number):
    return struct.pack("<Q", number)


def sized(*fields):
    return b"".join(count(len(field)) + field for field in fields)


ENCODED_MATRIX = sized(b"w", b"numpy", b"<i2", b"2,3", struct.pack("<6h", 1, 2, 3, 4, 5, 6))


def test_a_model_is_hashed_as_documented():
    model = ArrayRecord({"w": Array(MATRIX), "trees": Array("json", (1,), "text", b"{}")})
    encoding = (
        sized(b"twinmarket-flower model 1")
        + count(2)
        + ENCODED_MATRIX
        + sized(b"trees", b"opaque text", b"json", b"1", b"{}")
    )
    assert model_hash(model) == hashlib.sha256(encoding).hexdigest()


def test_an_update_is_hashed_as_documented():
    update = RecordDict(
        {
            "m": MetricRecord({"n": -12, "loss": 0.5}),
            "c": ConfigRecord({"x": [b"ab"], "y": True, "z": "é"}),
            "a": ArrayRecord({"w": Array(MATRIX)}),
        }
    )
    encoding = [
        sized(b"twinmarket-flower update 1", b"salt") + count(3),
        sized(b"a") + b"A" + count(1) + ENCODED_MATRIX,
        sized(b"c") + b"V" + count(3),
        sized(b"x") + b"l" + count(1) + b"b" + sized(b"ab"),
        sized(b"y") + b"?\1",
        sized(b"z") + b"s" + sized(b"\xc3\xa9"),
        sized(b"m") + b"V" + count(2),
        sized(b"loss") + b"f" + bytes.fromhex("000000000000e03f"),
        sized(b"n") + b"i" + sized(b"-12"),
    ]
    assert update_hash(update, b"salt") == hashlib.sha256(b"".join(encoding)).hexdigest()


def test_the_hash_does_not_depend_on_the_api_or_the_layout_in_memory():
    arrays = [np.arange(600_000.0).reshape(600, 1000), np.array(7), np.zeros((0, 3))]
    legacy = parameters_to_arrayrecord(ndarrays_to_parameters(arrays), keep_input=True)
    by_column = ArrayRecord([np.asfortranarray(arrays[0]), *arrays[1:]])
    assert model_hash(ArrayRecord(arrays)) == model_hash(legacy) == model_hash(by_column)


def test_any_difference_that_an_app_could_see_changes_the_hash():
    array = Array(MATRIX)
    variants = [
        array,
        Array(MATRIX + 1),
        Array(MATRIX.reshape(3, 2)),
        Array(MATRIX.view("<u2")),
        Array("uint16", array.shape, array.stype, array.data),
        Array(array.dtype, (3, 2), array.stype, array.data),
        Array(array.dtype, array.shape, "other", array.data),
        Array(array.dtype, array.shape, array.stype, array.data + b"\0\0"),
        Array(array.dtype, array.shape, array.stype, array.data[:20]),
        Array(array.dtype, array.shape, array.stype, array.data.replace(b"}", b"(")),
    ]
    models = [{"w": variant} for variant in variants]
    models += [{"v": array}, {"v": array, "w": array}, {"w": array, "v": array}]
    assert len({model_hash(ArrayRecord(model)) for model in models}) == len(models)


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_large_model_is_not_copied(order):
    model = ArrayRecord([np.zeros((2048, 2048), order=order)])
    tracemalloc.start()
    model_hash(model)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < model.count_bytes() / 4


def reply():
    return Message(RecordDict({"arrays": ArrayRecord([MATRIX])}), 1, "train")


def test_the_server_hashes_what_arrived_and_hides_the_salt_from_the_strategy():
    intact, altered = reply(), reply()
    (intact_hash, _), (altered_hash, _) = add_salt(intact), add_salt(altered)
    altered.content["arrays"] = ArrayRecord([MATRIX + 1])

    assert take_salted_hash(intact) == intact_hash
    assert take_salted_hash(altered) != altered_hash
    assert list(intact.content) == ["arrays"]


def test_the_server_salts_an_update_that_came_without():
    assert take_salted_hash(reply()) != take_salted_hash(reply())
