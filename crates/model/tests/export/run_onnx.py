"""Checks an ONNX export, runs it in onnxruntime, and prints what came out."""

import json

import onnx
import onnxruntime
from reference import arguments

export, rows = arguments()
model = onnx.load(export)
onnx.checker.check_model(model, full_check=True)

onnxruntime.disable_telemetry_events()
session = onnxruntime.InferenceSession(export, providers=["CPUExecutionProvider"])


def run(batch):
    (logits,) = session.run(None, {"features": batch})
    return logits.tolist()


report = {
    "inputs": [[port.name, port.type, port.shape] for port in session.get_inputs()],
    "outputs": [[port.name, port.type, port.shape] for port in session.get_outputs()],
    "versions": {
        "ir": model.ir_version,
        "opsets": [[opset.domain, opset.version] for opset in model.opset_import],
    },
    "metadata": session.get_modelmeta().custom_metadata_map,
    "batched": run(rows),
    "one_by_one": [run(row[None])[0] for row in rows],
}
print(json.dumps(report))
