"""Turns a twinmarket model's safetensors export into a Core ML package."""

import argparse
import sys
from pathlib import Path
from typing import Any

import coremltools as ct
import numpy as np
from coremltools.converters.mil import Builder as mb
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from safetensors.numpy import load_file

FORMAT_VERSION = "1"

Tensors = dict[str, NDArray[np.float32]]


def read_export(path: Path) -> tuple[Tensors, dict[str, str]]:
    """The file's tensors and its description."""
    with safe_open(path, framework="numpy") as file:
        metadata = file.metadata() or {}
    if metadata.get("format_version") != FORMAT_VERSION or "model_hash" not in metadata:
        raise ValueError(f"it is not a twinmarket export of format version {FORMAT_VERSION}")
    return load_file(path), metadata


def build_program(tensors: Tensors) -> Any:
    """The steps of the ONNX export, for one row."""
    centre = tensors["input.centre"][np.newaxis]

    def network(features: Any) -> Any:
        # Core ML has no test for NaN, which is the one value that differs from itself.
        x = mb.select(cond=mb.equal(x=features, y=features), a=features, b=centre)
        x = mb.minimum(x=mb.maximum(x=x, y=tensors["input.low"]), y=tensors["input.high"])
        x = mb.real_div(x=mb.sub(x=x, y=centre), y=tensors["input.spread"])
        x = mb.relu(x=mb.linear(x=x, weight=tensors["hidden.weight"], bias=tensors["hidden.bias"]))
        weight, bias = tensors["output.weight"], tensors["output.bias"]
        return mb.linear(x=x, weight=weight, bias=bias, name="logits")

    return mb.program(input_specs=[mb.TensorSpec(shape=centre.shape)])(network)


def save_package(tensors: Tensors, metadata: dict[str, str], path: Path) -> None:
    """Writes the package, with the export's description as its metadata."""
    model = ct.convert(
        build_program(tensors),
        convert_to="mlprogram",
        minimum_deployment_target=ct.target.iOS15,
        # The default, float16, keeps only three digits.
        compute_precision=ct.precision.FLOAT32,
        skip_model_load=True,
    )
    outcome = metadata.get("predicts", "an unknown outcome")
    model.short_description = f"Predicts {outcome}. {metadata['caution']}"
    model.input_description["features"] = (
        f"Unscaled: {metadata['features']}. Female is 1, male 0, and missing NaN."
    )
    model.output_description["logits"] = "Low risk, then high risk."
    model.user_defined_metadata.update(metadata)
    model.save(str(path))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("export", type=Path, help="the .safetensors file to read")
    parser.add_argument("package", type=Path, help="the .mlpackage to write")
    arguments = parser.parse_args()
    if arguments.package.suffix != ".mlpackage":
        parser.error("the package's name must end in .mlpackage")
    try:
        tensors, metadata = read_export(arguments.export)
    except (OSError, SafetensorError, ValueError) as error:
        sys.exit(
            f"Cannot read {arguments.export}: {error}. "
            "Write one with `twinmarket model export --format safetensors`."
        )
    save_package(tensors, metadata, arguments.package)


if __name__ == "__main__":
    main()
