//! The Swift file: a fixed template, filled with the model's inputs, numbers and test vectors.

mod input;
mod vectors;

use twinmarket_protocol::Feature;

use super::contents::{CAUTION, Tensor, hash_text, tensors};
use crate::Model;

const TEMPLATE: &str = include_str!("RiskModel.swift.in");
const NUMBERS_PER_LINE: usize = 6;

pub(super) fn source(model: &Model, outcome: &str) -> String {
    let each_feature = |code: fn(Feature) -> String, separator| {
        let features = model.shape().features().iter();
        features.map(|&feature| code(feature)).collect::<Vec<_>>().join(separator)
    };
    let [medium, high] = model.cutoffs().hundredths();
    let fillings = [
        ("{{caution}}", CAUTION.to_owned()),
        ("{{hash}}", hash_text(model)),
        ("{{properties}}", indented(2, &each_feature(input::property, "\n"))),
        ("{{parameters}}", indented(3, &each_feature(input::parameter, ",\n"))),
        ("{{assignments}}", indented(3, &each_feature(input::assignment, "\n"))),
        ("{{appends}}", indented(3, &each_feature(input::append_to_row, "\n"))),
        ("{{medium_cutoff}}", format!("{medium}.0")),
        ("{{high_cutoff}}", format!("{high}.0")),
        ("{{tensors}}", indented(1, &tensors(model).map(array).join("\n"))),
        ("{{vectors}}", indented(2, &vectors::elements(model))),
        // Last, so that no gap in it is filled. Rust's escapes are Swift's too.
        ("{{predicts}}", outcome.escape_default().to_string()),
    ];
    fillings.iter().fold(TEMPLATE.to_owned(), |text, (gap, filling)| text.replace(gap, filling))
}

/// `Debug` prints the shortest decimal that reads back as the same `f32`. The array is flat and
/// its type is stated, because Swift is slow to infer the type of a large nested literal.
fn array(tensor: Tensor) -> String {
    let lines = tensor.values.chunks(NUMBERS_PER_LINE).map(|numbers| {
        let literals: Vec<_> = numbers.iter().map(|number| format!("{number:?},")).collect();
        format!("    {}\n", literals.join(" "))
    });
    let (name, lines) = (camel_case(tensor.name), lines.collect::<String>());
    format!("private static let {name}: [Float] = [\n{lines}]")
}

fn camel_case(name: &str) -> String {
    let mut words = name.split(['_', '.']);
    let mut joined = words.next().unwrap_or_default().to_owned();
    for mut letters in words.map(str::chars) {
        joined.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        joined.extend(letters);
    }
    joined
}

fn indented(levels: usize, code: &str) -> String {
    let margin = "    ".repeat(levels);
    code.lines().map(|line| format!("{margin}{line}")).collect::<Vec<_>>().join("\n")
}
