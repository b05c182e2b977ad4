//! `wallet`.

use crate::home::{Home, succeeded, tokens};

#[test]
fn a_phrase_is_shown_only_when_asked_for_and_restores_the_account_elsewhere() {
    let home = Home::empty();
    let made = home.command("wallet new owner --json").output().unwrap();
    let phrase = home.text("wallet phrase");
    assert_eq!(phrase.split(' ').count(), 24);
    assert!(
        !String::from_utf8([made.stdout, made.stderr].concat()).unwrap().contains(phrase.trim())
    );

    home.write("phrase.txt", phrase);
    let restored =
        home.json("wallet import again --phrase-file phrase.txt --home other --chain home/chain");
    assert_eq!(restored["address"], home.json("wallet list")[0]["address"]);
    assert!(tokens(&home.json("wallet balance")["balance"]) <= 1_000.0, "the faucet gives once");
    home.assert_fails("wallet new owner", 1, &["already exists"]);
}

#[test]
fn a_transfer_reaches_a_name_or_either_kind_of_address() {
    let home = Home::empty();
    home.json("wallet new payer");
    let payee = home.json("wallet new payee");
    let balance = || tokens(&home.json("wallet balance --account payee")["balance"]);
    let before = balance();
    for to in ["name", "address", "ss58"] {
        home.json(&format!("wallet transfer {} 0.25 --account payer", payee[to].as_str().unwrap()));
    }
    assert!((balance() - before - 0.75).abs() < 1e-9);

    home.assert_fails(
        &format!("wallet transfer 0x{:040} 1 --account payer", 77),
        1,
        &["never seen", "--yes"],
    );
    home.assert_fails(
        "wallet transfer payee 0.0000000000001 --account payer",
        1,
        &["fewer decimals"],
    );
}

#[test]
fn a_password_file_may_end_in_a_line_break() {
    let home = Home::empty();
    home.json("wallet new owner");
    home.write("password.txt", "\u{feff}correct horse\r\n");
    let mut command = home.command("twin days --json --password-file password.txt");
    assert_eq!(succeeded(command.env("TWINMARKET_PASSWORD", "wrong").output().unwrap()), "[]\n");
}

#[test]
fn an_operator_named_at_init_takes_the_fees() {
    let home = Home::empty();
    let operator = home.json("wallet new operator");
    assert_eq!(home.json("init --operator operator")["operator"], operator["address"]);
}
