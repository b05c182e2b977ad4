//! Accounts on disk.

use twinmarket_node_client::{Account, Error, Keystore, Phrase};
use twinmarket_vault::Password;

use crate::support::*;

/// Substrate's development phrase, whose account its documentation gives.
const DEVELOPMENT_PHRASE: &str =
    "bottom drive obey lake curtain smoke basket hold race lonely fit walk";
const DEVELOPMENT_ACCOUNT: &str = "5DfhGyQdFobKM8NsWvEeAKk5EQQgYe9AydgJ7rMB6E1EqRzV";

#[test]
fn a_phrase_gives_the_account_that_polkadot_wallets_give() {
    let untidy = format!("  {}\r\n", DEVELOPMENT_PHRASE.to_uppercase().replace(' ', "  "));
    for words in [DEVELOPMENT_PHRASE, &untidy] {
        assert_eq!(
            Account::from_phrase(&Phrase::parse(words).unwrap()).unwrap().id().to_string(),
            DEVELOPMENT_ACCOUNT
        );
    }
}

#[test]
fn a_bad_phrase_is_refused_without_being_repeated() {
    for words in [
        "",
        "bottom drive",
        &DEVELOPMENT_PHRASE.replace("walk", "lake"),
        &DEVELOPMENT_PHRASE.replace("walk", "wolk"),
    ] {
        let error = Phrase::parse(words).err().unwrap().to_string();
        assert!(
            error.contains("BIP-39") && !error.contains("bottom") && !error.contains("wolk"),
            "{error}"
        );
    }
}

#[test]
fn an_account_opens_with_its_password_alone_and_its_files_hold_no_word_of_the_phrase() {
    let dir = tempfile::tempdir().unwrap();
    let (keystore, phrase) = (Keystore::at(dir.path()), Phrase::parse(DEVELOPMENT_PHRASE).unwrap());
    let id = keystore.create("owner", &phrase, &Password::new("right")).unwrap().account.id();

    assert_eq!(keystore.list().unwrap(), [("owner".to_owned(), id)]);
    let wallet = keystore.unlock("owner", &Password::new("right")).unwrap();
    assert_eq!(*wallet.phrase().unwrap().reveal(), DEVELOPMENT_PHRASE);
    let wrong = keystore.unlock("owner", &Password::new("wrong")).err().unwrap();
    assert!(wrong.to_string().starts_with("Wrong password"));
    assert!(files_in(dir.path()).iter().all(|(_, bytes)| !contains(bytes, b"curtain")));
}

#[test]
fn a_name_or_a_key_is_never_taken_twice_and_a_name_is_never_a_path() {
    let dir = tempfile::tempdir().unwrap();
    let (keystore, password) = (Keystore::at(dir.path().join("accounts")), Password::new("test"));
    let (phrase, other) = (Phrase::generate().unwrap(), Phrase::generate().unwrap());
    keystore.create("owner", &phrase, &password).unwrap();

    assert!(matches!(keystore.create("owner", &other, &password), Err(Error::AccountExists(_))));
    assert!(matches!(keystore.create("again", &phrase, &password), Err(Error::AccountExists(_))));
    for name in ["", "../outside", "a/b", ".hidden", "0x12"] {
        assert!(
            matches!(keystore.create(name, &other, &password), Err(Error::InvalidName)),
            "{name}"
        );
    }
    assert_eq!(keystore.list().unwrap().len(), 1);
}
