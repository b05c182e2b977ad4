//! Apertium as a real translator, and standard Unix programs as ones that misbehave.

use twinmarket_test_kit::needs;
use twinmarket_twin::{Error, ImportReport};

use super::{FRENCH, rerun_with, texts};
use crate::support::Scratch;

const CAPITALS: &[&str] = &["tr", "a-z", "A-Z"];

/// An empty `translator` imports the note without one.
fn import(scratch: &Scratch, text: &str, translator: &[&str]) -> Result<ImportReport, Error> {
    scratch.import_with(&[scratch.file("visit.txt", text)], |options| {
        options.translator = translator.split_first().map(|(program, arguments)| {
            (program.into(), arguments.iter().map(ToString::to_string).collect())
        });
    })
}

fn translation(scratch: &Scratch) -> String {
    scratch.timeline().notes()[0].translation.clone().expect("a translation").text
}

#[needs(apertium)]
#[test]
fn apertium_translates_and_the_original_stays() {
    let scratch = Scratch::new();
    import(&scratch, FRENCH, &["apertium", "-u", "fr-es"]).unwrap();
    let spanish = translation(&scratch);
    for word in ["paciente", "fiebre", "tres días", "una semana"] {
        assert!(spanish.contains(word), "{spanish}");
    }
    let note = serde_json::to_value(&scratch.timeline().notes()[0]).unwrap();
    assert_eq!(note["text"], FRENCH);
    assert_eq!(note["translation"]["program"], "apertium");
    assert_eq!(note["translation"]["machine_made"], true);
}

#[test]
fn a_translation_attaches_to_its_note_in_either_order() {
    for order in [[&[], CAPITALS], [CAPITALS, &[]]] {
        let scratch = Scratch::new();
        for translator in order {
            import(&scratch, "Repos.", translator).unwrap();
        }
        assert_eq!(texts(&scratch), ["Repos."]);
        assert_eq!(translation(&scratch), "REPOS.");
        assert!(!import(&scratch, "Repos.", CAPITALS).unwrap().changed);
    }
}

#[test]
fn the_order_of_two_translations_makes_no_difference() {
    let stored = [[&["cat"], CAPITALS], [CAPITALS, &["cat"]]].map(|order| {
        let scratch = Scratch::new();
        for translator in order {
            import(&scratch, "Repos.", translator).unwrap();
        }
        scratch.plain_bytes()
    });
    assert_eq!(stored[0], stored[1]);
}

#[test]
fn a_note_larger_than_a_pipe_passes_through() {
    let (scratch, long) = (Scratch::new(), FRENCH.repeat(20_000));
    import(&scratch, &long, &["cat"]).unwrap();
    assert!(translation(&scratch) == long);
}

#[test]
fn no_shell_reads_the_arguments_and_no_folder_is_kept() {
    let scratch = Scratch::new();
    import(&scratch, "Repos.", &["/bin/echo", "$HOME; `id` *"]).unwrap();
    let translation = scratch.timeline().notes()[0].translation.clone().unwrap();
    assert_eq!([translation.text, translation.program], ["$HOME; `id` *", "echo"]);
}

#[test]
fn a_bad_translator_changes_nothing_and_its_complaints_are_not_quoted() {
    let translators: [(&[&str], &str); 8] = [
        (&["no-such-translator"], "apt install apertium"),
        (&["apertium -u fr-es"], "--translate-arg"),
        (&["/"], "cannot be run"),
        (&["sh", "-c", "cat >&2; echo half; exit 3"], "failed (exit status: 3)"),
        (&["true"], "empty translation"),
        (&["echo", " "], "empty translation"),
        (&["printf", "\\377"], "other than UTF-8"),
        (&["yes"], "64 MiB"),
    ];
    let scratch = Scratch::new();
    for (translator, cause) in translators {
        let message = import(&scratch, FRENCH, translator).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("fièvre"), "{message}");
    }
    assert_eq!(scratch.sealed_bytes(), None);
}

#[test]
fn the_translator_sees_neither_password_nor_token() {
    let variables = [("TWINMARKET_PASSWORD", "a"), ("TWINMARKET_TOKEN", "b"), ("MODELS", "c")];
    if !rerun_with(&variables) {
        return;
    }
    let scratch = Scratch::new();
    let script = "echo ${TWINMARKET_PASSWORD-unset} ${TWINMARKET_TOKEN-unset} $MODELS";
    import(&scratch, "Repos.", &["sh", "-c", script]).unwrap();
    assert_eq!(translation(&scratch), "unset unset c");
}
