//! The ONNX graph, which does in `f32` what [`Model::logits`] does.

mod proto;

use prost::Message;

use self::proto::{
    AttributeProto, Dimension, FLOAT_ELEMENTS, GraphProto, INTEGER_ATTRIBUTE, ModelProto,
    NodeProto, OperatorSetIdProto, StringStringEntryProto, TensorProto, TensorShapeProto,
    TensorTypeProto, TypeProto, ValueInfoProto,
};
use super::contents::{
    CAUTION, CENTRE, HIDDEN_BIAS, HIDDEN_WEIGHT, HIGH, LOW, OUTPUT_BIAS, OUTPUT_WEIGHT, SPREAD,
    Tensor, metadata, tensors,
};
use crate::{Model, network::OUTPUTS};

// Those of ONNX 1.8: an app's runtime is often years old.
const IR_VERSION: i64 = 7;
const OPSET_VERSION: i64 = 13;

const INPUT: &str = "features";
const OUTPUT: &str = "logits";

pub(super) fn file(model: &Model, outcome: &str) -> Vec<u8> {
    let entries =
        metadata(model, outcome).map(|(key, value)| StringStringEntryProto { key, value });
    ModelProto {
        ir_version: IR_VERSION,
        producer_name: "twinmarket".into(),
        producer_version: env!("CARGO_PKG_VERSION").into(),
        doc_string: format!("Predicts {outcome}. {CAUTION}"),
        graph: Some(graph(model)),
        opset_import: vec![OperatorSetIdProto { version: OPSET_VERSION }],
        metadata_props: entries.into(),
    }
    .encode_to_vec()
}

fn graph(model: &Model) -> GraphProto {
    let width = model.shape().features().len();
    GraphProto {
        name: "risk_model".into(),
        node: vec![
            // NaN goes first, because runtimes differ on what `Max` and `Min` make of it.
            node("IsNaN", &[INPUT], "missing"),
            node("Where", &["missing", CENTRE, INPUT], "filled"),
            // `Clip` takes one range for all columns.
            node("Max", &["filled", LOW], "raised"),
            node("Min", &["raised", HIGH], "clamped"),
            node("Sub", &["clamped", CENTRE], "centred"),
            node("Div", &["centred", SPREAD], "scaled"),
            dense(&["scaled", HIDDEN_WEIGHT, HIDDEN_BIAS], "sums"),
            node("Relu", &["sums"], "activations"),
            dense(&["activations", OUTPUT_WEIGHT, OUTPUT_BIAS], OUTPUT),
        ],
        initializer: tensors(model).iter().map(initializer).collect(),
        input: vec![rows(INPUT, width, "Unscaled. Female is 1, male 0, and missing NaN.")],
        output: vec![rows(OUTPUT, OUTPUTS, "Low risk, then high risk.")],
    }
}

fn node(operator: &str, inputs: &[&str], output: &str) -> NodeProto {
    NodeProto {
        input: inputs.iter().map(|&name| name.into()).collect(),
        output: vec![output.into()],
        name: format!("compute_{output}"),
        op_type: operator.into(),
        attribute: Vec::new(),
    }
}

/// `rows × weightsᵀ + biases`, for inputs in that order.
fn dense(inputs: &[&str; 3], output: &str) -> NodeProto {
    let transpose = AttributeProto { name: "transB".into(), i: 1, r#type: INTEGER_ATTRIBUTE };
    NodeProto { attribute: vec![transpose], ..node("Gemm", inputs, output) }
}

fn initializer(tensor: &Tensor) -> TensorProto {
    TensorProto {
        dims: tensor.shape.iter().map(|&size| size as i64).collect(),
        data_type: FLOAT_ELEMENTS,
        name: tensor.name.into(),
        raw_data: tensor.little_endian_bytes(),
    }
}

/// Any number of rows of `width` floats.
fn rows(name: &str, width: usize, description: &str) -> ValueInfoProto {
    let dim = vec![
        Dimension { dim_value: None, dim_param: Some("batch".into()) },
        Dimension { dim_value: Some(width as i64), dim_param: None },
    ];
    let floats =
        TensorTypeProto { elem_type: FLOAT_ELEMENTS, shape: Some(TensorShapeProto { dim }) };
    ValueInfoProto {
        name: name.into(),
        r#type: Some(TypeProto { tensor_type: Some(floats) }),
        doc_string: description.into(),
    }
}
