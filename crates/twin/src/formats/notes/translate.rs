//! Translating a note with a program of the owner's choice.

use std::{path::Path, process::Command};

use super::{
    program::{Failure, pipe_through},
    text::is_foreign_to_text,
};
use crate::{Cause, Translation, note::tidy};

const HOW_TO_INSTALL: &str = "Give --translate-with only the program's name or path, and each of \
    its arguments with --translate-arg. On Debian or Ubuntu, `sudo apt install apertium \
    apertium-fr-es` installs one from French to Spanish.";
const HOW_TO_CHECK: &str = "Run it yourself to see why: it must read UTF-8 text on standard input \
    and write the translation on standard output. Check each --translate-arg, and that its language \
    pair is installed (Debian's for Apertium are named like apertium-fr-es).";

pub(super) fn translate(
    text: &str,
    program: &Path,
    arguments: &[String],
) -> Result<Translation, Cause> {
    let refusal = |problem: &str, way_out: &str| {
        Cause::Unusable(format!("the translator `{}` {problem}. {way_out}", program.display()))
    };
    // A program that reads by lines may drop a last one that has no end.
    let input = format!("{text}\n").into_bytes();
    let output = pipe_through(Command::new(program).args(arguments), input).map_err(|failure| {
        let is_missing = matches!(failure, Failure::Missing);
        refusal(&failure.to_string(), if is_missing { HOW_TO_INSTALL } else { HOW_TO_CHECK })
    })?;
    let text = match String::from_utf8(output) {
        Ok(text) if !text.contains(is_foreign_to_text) => tidy(&text),
        _ => return Err(refusal("wrote something other than UTF-8 text", HOW_TO_CHECK)),
    };
    if text.is_empty() {
        return Err(refusal("gave an empty translation", HOW_TO_CHECK));
    }
    // Its folder could name the owner, and would go into every export.
    let name = program.file_name().unwrap_or(program.as_os_str());
    Ok(Translation { text, program: name.to_string_lossy().into_owned() })
}
