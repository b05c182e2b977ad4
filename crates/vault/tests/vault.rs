//! Sealed files open only whole, under their own name and key.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

use std::fs;

use tempfile::TempDir;
use twinmarket_vault::{Error, Password, Vault};

fn vault_with_a_file() -> (TempDir, Vault) {
    let dir = tempfile::tempdir().unwrap();
    let vault = Vault::create(dir.path(), &Password::new("right")).unwrap();
    vault.write("diary", 3, b"slept badly").unwrap();
    (dir, vault)
}

#[test]
fn only_the_right_password_opens_it() {
    let (dir, _) = vault_with_a_file();
    let contents = Vault::unlock(dir.path(), &Password::new("right"))
        .unwrap()
        .read("diary", 3)
        .unwrap()
        .unwrap();
    assert_eq!((contents.version, &contents.bytes[..]), (3, &b"slept badly"[..]));
    assert!(matches!(
        Vault::unlock(dir.path(), &Password::new("Right")),
        Err(Error::WrongPassword)
    ));
    assert!(!fs::read(dir.path().join("diary")).unwrap().windows(5).any(|bytes| bytes == b"slept"));
}

#[test]
fn a_vault_is_never_made_over_another() {
    let (dir, _) = vault_with_a_file();
    assert!(Vault::create(dir.path(), &Password::new("other")).is_err());
    assert!(Vault::unlock(dir.path(), &Password::new("right")).is_ok());
}

#[test]
fn any_changed_or_missing_byte_is_an_error() {
    let (dir, vault) = vault_with_a_file();
    let path = dir.path().join("diary");
    let whole = fs::read(&path).unwrap();
    for index in 0..whole.len() {
        let mut changed = whole.clone();
        changed[index] ^= 1;
        for bytes in [&changed[..], &whole[..index]] {
            fs::write(&path, bytes).unwrap();
            assert!(
                matches!(vault.read("diary", u16::MAX), Err(Error::Damaged { .. })),
                "byte {index}"
            );
        }
    }
}

#[test]
fn a_file_cannot_stand_in_for_another() {
    let (dir, vault) = vault_with_a_file();
    assert!(vault.read("ledger", 3).unwrap().is_none());
    fs::copy(dir.path().join("diary"), dir.path().join("ledger")).unwrap();
    assert!(matches!(vault.read("ledger", 3), Err(Error::Damaged { .. })));
}

#[test]
fn a_later_format_is_named_as_such() {
    let (_dir, vault) = vault_with_a_file();
    assert!(matches!(vault.read("diary", 2), Err(Error::TooNew { .. })));
}

#[test]
fn a_child_keeps_its_key_and_does_not_replace_a_lost_one() {
    let (dir, vault) = vault_with_a_file();
    vault.child("twin").unwrap().write("days", 1, b"9000").unwrap();
    assert_eq!(*vault.child("twin").unwrap().read("days", 1).unwrap().unwrap().bytes, b"9000");

    fs::remove_file(dir.path().join("twin/key")).unwrap();
    assert!(matches!(vault.child("twin"), Err(Error::Damaged { .. })));
}

#[cfg(unix)]
#[test]
fn other_users_cannot_read_it() {
    use std::os::unix::fs::PermissionsExt;
    let (dir, vault) = vault_with_a_file();
    vault.child("twin").unwrap();
    for name in ["key", "diary", "twin", "twin/key"] {
        assert_eq!(
            fs::metadata(dir.path().join(name)).unwrap().permissions().mode() & 0o077,
            0,
            "{name}"
        );
    }
}

#[test]
fn erasing_a_child_keeps_only_what_is_named_and_under_a_new_key() {
    let (dir, vault) = vault_with_a_file();
    let twin = vault.child("twin").unwrap();
    twin.write("ledger", 2, b"spent").unwrap();
    twin.write("snapshots/a", 1, b"days").unwrap();
    let copy = fs::read(dir.path().join("twin/snapshots/a")).unwrap();

    vault.erase_child("twin", &["ledger", "absent"]).unwrap();
    let twin = vault.child("twin").unwrap();
    assert_eq!(twin.file_names().unwrap(), ["ledger"]);
    assert_eq!(*twin.read("ledger", 2).unwrap().unwrap().bytes, b"spent");
    assert!(!dir.path().join(".twin.old").exists());

    twinmarket_vault::write_atomically(&dir.path().join("twin/snapshots/a"), &copy).unwrap();
    assert!(
        matches!(twin.read("snapshots/a", 1), Err(Error::Damaged { .. })),
        "a stray copy is unreadable"
    );
}

#[test]
fn an_erasure_that_was_cut_short_is_finished_by_the_next_use() {
    let (dir, vault) = vault_with_a_file();
    vault.child("twin").unwrap().write("ledger", 1, b"spent").unwrap();
    fs::rename(dir.path().join("twin"), dir.path().join(".twin.new")).unwrap();
    fs::create_dir(dir.path().join(".twin.old")).unwrap();

    assert_eq!(vault.child("twin").unwrap().file_names().unwrap(), ["ledger"]);
    assert!(!dir.path().join(".twin.old").exists());
}
