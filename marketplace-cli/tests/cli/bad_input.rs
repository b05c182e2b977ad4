//! Bad input gets its cause and the way out, exit 1 or 2, and changes nothing.

use std::fs;

use crate::home::{EXPORT, Home};

#[test]
fn files_that_cannot_be_imported() {
    let home = Home::empty();
    home.json("wallet new owner");
    home.write("good.xml", EXPORT);
    home.write("cut.xml", &EXPORT[..EXPORT.len() - 40]);
    home.write("photo.xml", b"GIF89a\x01\0\x01\0\x80\0\0");
    home.write("page.xml", "<html><body>hello</body></html>");

    home.assert_fails("twin import nowhere.xml", 1, &["nowhere.xml"]);
    home.assert_fails("twin import good.xml cut.xml", 1, &["cut.xml"]);
    home.assert_fails("twin import photo.xml", 1, &["photo.xml", "Apple Health"]);
    home.assert_fails("twin import page.xml", 1, &["page.xml", "Apple Health"]);
    home.assert_fails("twin import", 2, &["FILE"]);
}

#[test]
fn passwords_that_do_not_open_the_account() {
    let home = Home::with_listing();
    for line in [
        "twin days",
        "listing create --price 1 --budget 1",
        "consent revoke 1",
        "relayer run",
        "wallet transfer buyer 1",
    ] {
        let mut command = home.command(&format!("{line} --account owner"));
        home.assert_command_fails(
            command.env("TWINMARKET_PASSWORD", "wrong"),
            1,
            &["Wrong password"],
        );
    }
    home.assert_fails(
        "twin days --account owner --password-file nowhere",
        1,
        &["Cannot read nowhere"],
    );
    home.assert_command_fails(
        home.command("wallet new third").env("TWINMARKET_PASSWORD", ""),
        1,
        &["empty"],
    );
}

#[test]
fn offers_that_cannot_be_made() {
    let home = Home::with_listing();
    let fails = |rest: &str, code, words: &[&str]| {
        home.assert_fails(
            &format!("offer make {rest} --account buyer --purpose research"),
            code,
            words,
        );
    };
    for epsilon in ["0", "NaN", "inf", "-1", "8.01", "0.055"] {
        fails(&format!("1 --mean steps --epsilon {epsilon}"), 2, &["--epsilon", "from 0.05 to 8"]);
    }
    fails("1 --mean steps --epsilon 1.01", 1, &["smaller ε", "[EpsilonAboveGrant]"]);
    fails("1 --mean steps --from 2020-01-01", 1, &["outside", "2024-04-03 to 2025-04-03"]);
    fails("1 --mean steps --from 2025-04-04", 1, &["outside", "2024-04-03 to 2025-04-03"]);
    fails("1 --mean steps --from 2025-04-02 --to 2025-04-01", 1, &["Swap"]);
    fails("1 --mean steps --from 2025-02-30", 2, &["YYYY-MM-DD"]);
    fails("1 --mean height", 2, &["one of: steps"]);
    fails("1 --mean mood", 1, &["[MetricNotGranted]"]);
    fails("1 --mean steps --sum steps", 2, &["cannot be used with"]);
    fails("1 --mean steps --deadline 8d", 1, &["at most 7 days"]);
    fails("1 --mean steps --max-price 0.5", 1, &["[Underpaid]"]);
    fails("2 --mean steps", 1, &["no such listing"]);

    home.json("wallet transfer owner 999.5 --account buyer");
    fails("1 --mean steps", 1, &["Too little money", "wallet transfer"]);
    home.assert_fails("wallet transfer owner 1 --account buyer", 1, &["Too little money"]);
    home.assert_fails("offer collect 1 --account buyer", 1, &["no such order"]);
}

#[test]
fn listings_and_grants_that_cannot_be_made() {
    let home = Home::with_listing();
    let fails = |line: &str, code, words: &[&str]| {
        home.assert_fails(&format!("{line} --account owner"), code, words)
    };
    fails("listing create --price 0 --budget 1", 1, &["above 0"]);
    fails("listing create --price -1 --budget 1", 2, &["amount of tokens"]);
    fails("listing create --price 1 --budget 0", 1, &["between ε = 0.05"]);
    fails("listing create --price 1 --budget NaN", 2, &["--budget"]);
    fails(
        "listing create --price 1 --budget 1 --from 2020-01-01 --to 2025-01-01",
        1,
        &["366 days"],
    );
    fails("consent grant 1 --to nobody --metrics steps --purpose research", 1, &["wallet list"]);
    fails(
        &format!("consent grant 1 --to 0x{:040} --metrics steps --purpose research", 0),
        1,
        &["zero address"],
    );
    home.assert_fails("listing create --price 1 --budget 1 --account buyer", 1, &["twin import"]);
    home.assert_fails("consent revoke 1 --account buyer", 1, &["[NotOwner]"]);
    home.assert_fails("twin days", 1, &["buyer, owner", "--account"]);
}

#[test]
fn a_home_that_is_not_set_up_or_is_damaged() {
    let home = Home::empty();
    home.assert_fails("listing list", 1, &["twinmarket init"]);
    home.assert_fails("twin days", 1, &["wallet new"]);
    home.assert_fails("init --chain gopher://node", 1, &["cannot reach a chain over gopher"]);
    home.json("wallet new owner");
    home.assert_fails("audit verify", 1, &["twinmarket init"]);

    let public = home.0.path().join("home/accounts/owner/account.json");
    fs::write(&public, r#"{"version": 2}"#).unwrap();
    home.assert_fails("wallet list", 1, &["newer twinmarket"]);
    fs::write(&public, "{").unwrap();
    home.assert_fails("wallet list", 1, &["account.json is damaged"]);
}
