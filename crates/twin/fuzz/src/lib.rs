//! Imports arbitrary bytes into an empty twin, all the way to the store and out again.

use std::{fs, io, sync::LazyLock};

use tempfile::TempDir;
use twinmarket_twin::{ExportFormat, ImportOptions, Twin};
use twinmarket_vault::{Password, Vault};

static SCRATCH: LazyLock<(TempDir, Vault)> = LazyLock::new(|| {
    let dir = tempfile::tempdir().expect("a scratch folder");
    let vault = Vault::create(dir.path(), &Password::new("fuzz")).expect("a vault");
    (dir, vault)
});

/// Panics if a reader does, if a refusal changes the twin, or if a second import does.
pub fn import(file_name: &str, bytes: &[u8]) {
    // A picture would only start Tesseract, which takes as long as a hundred other runs.
    if bytes.starts_with(b"\x89PNG") || bytes.starts_with(b"\xff\xd8") {
        return;
    }
    let (dir, vault) = &*SCRATCH;
    let paths = [dir.path().join(file_name)];
    fs::write(&paths[0], bytes).expect("a scratch file");
    vault.remove("health").expect("an empty twin");
    let twin = Twin::new(vault.clone());
    let import = || twin.import(&paths, &ImportOptions::default(), &mut |_, _| {});

    match import() {
        Err(refusal) => assert!(!dir.path().join("health").exists(), "changed by: {refusal}"),
        Ok(report) => {
            for file in &report.files {
                let skipped: u64 = file.skipped.iter().map(|entry| entry.count).sum();
                assert_eq!(file.read, file.merged + file.repeated + skipped);
            }
            assert!(!import().expect("it imports again").changed, "a second import changed it");
            let timeline = twin.timeline().expect("the store opens");
            for format in [ExportFormat::Csv, ExportFormat::Json, ExportFormat::Fhir] {
                timeline.export(format, &mut io::sink()).expect("it exports");
            }
        }
    }
}
