"""Prints the CPU seconds that ezkl takes to prove one inference of our default network.

The network is 5-16-2 with a ReLU. As in our circuit, the inputs stay private behind a hash.
"""

import json
import time
from contextlib import chdir
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import ezkl
import numpy as np
import onnx
import onnx.parser

WIDTHS = (5, 16, 2)
RUNS = 2
GRAPH = """
<ir_version: 8, opset_import: ["" : 13]>
risk (float[1, 5] features) => (float[1, 2] logits) {
    sums = Gemm(features, weights0, biases0)
    units = Relu(sums)
    logits = Gemm(units, weights1, biases1)
}
"""
MODEL, SAMPLE, SETTINGS = "risk.onnx", "sample.json", "settings.json"
CIRCUIT, REFERENCE_STRING, WITNESS, PROOF = "circuit", "reference", "witness.json", "proof.json"
PROVING_KEY, VERIFYING_KEY = "proving-key", "verifying-key"


def make_inputs() -> None:
    model, random = onnx.parser.parse_model(GRAPH), np.random.default_rng(0)
    for layer, (inputs, outputs) in enumerate(pairwise(WIDTHS)):
        for name, shape in [("weights", (inputs, outputs)), ("biases", (outputs,))]:
            values = random.uniform(-1, 1, shape).astype(np.float32)
            model.graph.initializer.append(onnx.numpy_helper.from_array(values, f"{name}{layer}"))
    onnx.save(model, MODEL)
    Path(SAMPLE).write_text(json.dumps({"input_data": [list(random.uniform(-1, 1, WIDTHS[0]))]}))


def set_up() -> None:
    """With the smallest circuit that ezkl's own calibration finds."""
    options = ezkl.PyRunArgs()
    options.input_visibility, options.param_visibility = "hashed", "fixed"
    ezkl.gen_settings(MODEL, SETTINGS, py_run_args=options)
    ezkl.calibrate_settings(SAMPLE, MODEL, SETTINGS, target="resources")
    ezkl.compile_circuit(MODEL, CIRCUIT, SETTINGS)
    ezkl.gen_srs(REFERENCE_STRING, json.loads(Path(SETTINGS).read_text())["run_args"]["logrows"])
    ezkl.setup(CIRCUIT, VERIFYING_KEY, PROVING_KEY, REFERENCE_STRING)
    ezkl.gen_witness(SAMPLE, CIRCUIT, WITNESS)


def time_proof() -> float:
    started = time.process_time()
    ezkl.prove(WITNESS, CIRCUIT, PROVING_KEY, PROOF, srs_path=REFERENCE_STRING)
    seconds = time.process_time() - started
    if not ezkl.verify(PROOF, SETTINGS, VERIFYING_KEY, REFERENCE_STRING):
        raise RuntimeError("ezkl's proof does not verify")
    return seconds


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        make_inputs()
        set_up()
        print(json.dumps({"cpu_seconds": min(time_proof() for _ in range(RUNS))}))
