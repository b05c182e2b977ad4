"""Converts a safetensors export to Core ML, and prints what the saved package holds.

Core ML predicts only on Apple's systems, so numpy steps through the saved operations instead.
"""

import json
import subprocess
import sys
from pathlib import Path

import coremltools as ct
import numpy as np
from coremltools.converters.mil.frontend.milproto.load import load as load_program
from reference import arguments
from safetensors.numpy import save_file

CONVERTER = Path(__file__).resolve().parents[4] / "integrations/coreml/convert.py"
OPERATIONS = {
    "equal": lambda x, y: x == y,
    "select": lambda cond, a, b: np.where(cond, a, b),
    "maximum": lambda x, y: np.maximum(x, y),
    "minimum": lambda x, y: np.minimum(x, y),
    "sub": lambda x, y: x - y,
    "mul": lambda x, y: x * y,
    "real_div": lambda x, y: x / y,
    "linear": lambda x, weight, bias: x @ weight.T + bias,
    "relu": lambda x: np.maximum(x, 0),
}


def convert(source, package):
    command = [sys.executable, CONVERTER, source, package]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def evaluate(function, row):
    values = {"features": row[None]}
    for operation in function.operations:
        (output,) = operation.outputs
        if operation.op_type == "const":
            values[output.name] = output.val
        else:
            inputs = {role: values[source.name] for role, source in operation.inputs.items()}
            values[output.name] = OPERATIONS[operation.op_type](**inputs)
    return values["logits"][0].tolist()


def describe(port):
    array = port.type.multiArrayType
    return [port.name, array.ArrayDataType.Name(array.dataType), list(array.shape)]


export, rows = arguments()
package = export.with_suffix(".mlpackage")
conversion = convert(export, package)
assert conversion.returncode == 0, conversion.stderr

saved = ct.models.MLModel(str(package), skip_model_load=True)
spec = saved.get_spec()
program = load_program(spec, spec.specificationVersion, saved.weights_dir)

foreign = export.with_stem("foreign")
save_file({"weight": np.zeros(1, np.float32)}, foreign)
refusal = convert(foreign, foreign.with_suffix(".mlpackage"))

report = {
    "inputs": [describe(port) for port in spec.description.input],
    "outputs": [describe(port) for port in spec.description.output],
    "metadata": dict(spec.description.metadata.userDefined),
    "logits": [evaluate(program.functions["main"], row) for row in rows],
    "foreign_file": {"status": refusal.returncode, "message": refusal.stderr},
}
print(json.dumps(report))
