//! Ethereum accounts and their keystore files.

use std::fs;

use serde_json::{Value, json};
use twinmarket_test_kit::{needs, python};

use crate::home::{Home, succeeded, tokens};

/// Anvil's and Hardhat's phrase, and the first account that both list for it.
const PHRASE: &str = "test test test test test test test test test test test junk";
const ADDRESS: &str = "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266";

#[test]
fn a_phrase_gives_the_account_that_ethereum_wallets_give() {
    let home = Home::empty();
    home.write("phrase.txt", PHRASE);
    let asked = home.json("wallet import asked --phrase-file phrase.txt --ethereum");
    assert_eq!((&asked["address"], &asked["kind"]), (&json!(ADDRESS), &json!("ethereum")));
    // Making an account on a network sends nothing.
    let implied = "wallet import implied --phrase-file phrase.txt --chain http://127.0.0.1:0";
    assert_eq!(home.json(&format!("{implied} --home other"))["address"], ADDRESS);
    assert_eq!(home.text("wallet phrase").trim(), PHRASE);
}

#[test]
fn an_ethereum_buyer_buys_from_a_substrate_owner_and_they_can_pay_each_other() {
    let home = Home::with_listing();
    home.json("wallet new insurer --ethereum");
    home.json("offer make 1 --count steps --epsilon 1 --purpose research --account insurer");
    for state in ["confirmed", "settled"] {
        home.json("relayer run --once --pace 0s --account owner");
        assert_eq!(home.json("offer collect 1 --account insurer")["state"], state);
    }
    for (payer, payee) in [("insurer", "owner"), ("owner", "insurer")] {
        let balance = || tokens(&home.json(&format!("wallet balance {payee}"))["balance"]);
        let before = balance();
        home.json(&format!("wallet transfer {payee} 2.5 --account {payer}"));
        assert!((balance() - before - 2.5).abs() < 1e-9);
    }
    // It would go to another account with the same address.
    let unfunded = "5DfhGyQdFobKM8NsWvEeAKk5EQQgYe9AydgJ7rMB6E1EqRzV";
    home.assert_fails(&format!("wallet transfer {unfunded} 1 --account insurer"), 1, &["mapped"]);
    assert_eq!(home.json("audit verify")["sales"], 1);
}

/// Runs a line of Python that has `Account` from `eth-account`, and gives what it prints.
fn eth_account(home: &Home, line: &str) -> String {
    let script = format!("import json; from eth_account import Account; print({line})");
    let output = python().args(["-c", &script]).current_dir(&home.0).output();
    succeeded(output.unwrap()).trim().to_owned()
}

fn key_file(home: &Home, kdf: &str) -> Value {
    let line =
        format!("json.dumps(Account.encrypt(Account.create().key, 'pässword', '{kdf}', 1024))");
    home.write("password.txt", "pässword\n");
    serde_json::from_str(&eth_account(home, &line)).unwrap()
}

const IMPORT: &str = "--keystore key.json --keystore-password-file password.txt";

#[needs(python)]
#[test]
fn keystore_files_pass_to_and_from_another_wallet() {
    let home = Home::empty();
    for kdf in ["scrypt", "pbkdf2"] {
        let file = key_file(&home, kdf);
        let address = format!("0x{}", file["address"].as_str().unwrap().to_lowercase());
        home.write("key.json", format!("\u{feff}{file:#}").replace("\"crypto\"", "\"Crypto\""));
        assert_eq!(home.json(&format!("wallet import {kdf} {IMPORT}"))["address"], address);
    }
    home.assert_fails("wallet phrase --account scrypt", 1, &["wallet export"]);

    let address = home.json("wallet export --account scrypt --out out.json")["address"].clone();
    let opened = "Account.decrypt(open('out.json').read(), 'correct horse')";
    let seen = eth_account(&home, &format!("Account.from_key({opened}).address.lower()"));
    assert_eq!(address, seen);
    let written: Value =
        serde_json::from_slice(&fs::read(home.0.path().join("out.json")).unwrap()).unwrap();
    assert_eq!(written["crypto"]["kdfparams"]["n"], 262_144);

    home.assert_fails("wallet export --account scrypt --out out.json", 1, &["--yes"]);
    home.json("wallet new substrate");
    home.assert_fails("wallet export --account substrate --out new.json", 1, &["Only an Ethereum"]);
}

#[needs(python)]
#[test]
fn a_bad_keystore_file_is_refused_for_its_cause() {
    let home = Home::empty();
    let file = key_file(&home, "scrypt");
    for (pointer, value, words) in [
        ("/version", json!(4), "version 3"),
        ("/address", json!("00".repeat(20)), "not that of its address"),
        ("/crypto/cipher", json!("aes-128-cbc"), "aes-128-ctr"),
        ("/crypto/cipherparams/iv", json!("00"), "damaged"),
        ("/crypto/cipherparams/iv", json!("00".repeat(16)), "not that of its address"),
        ("/crypto/ciphertext", json!("00".repeat(32)), "password is wrong"),
        ("/crypto/kdf", json!("argon2"), "unknown"),
        ("/crypto/kdfparams/dklen", json!(16), "invalid"),
        ("/crypto/kdfparams/n", json!(0), "invalid"),
        ("/crypto/kdfparams/r", json!(0), "invalid"),
        ("/crypto/kdfparams/n", json!(1_u64 << 63), "too costly"),
        ("/crypto/kdfparams/r", json!(2_048), "too costly"),
        ("/crypto/kdfparams/salt", json!("00".repeat(2_000)), "too costly"),
        ("/crypto/kdfparams/p", json!(u32::MAX), "too costly"),
    ] {
        let mut changed = file.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        home.write("key.json", changed.to_string());
        home.assert_fails(&format!("wallet import insurer {IMPORT}"), 1, &[words]);
    }
    home.write("key.json", file.to_string());
    home.assert_fails("wallet import insurer --keystore key.json", 1, &["password is wrong"]);
}
