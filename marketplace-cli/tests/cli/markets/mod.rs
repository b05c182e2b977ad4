//! Two generations of market: `market upgrade`, `listing move`, and a home that has used both.

mod both;
mod moving;
mod recovering;
mod upgrading;

use std::{path::Path, sync::LazyLock};

use rusqlite::Connection;
use serde_json::{Value, json};
use tokio::runtime::Runtime;
use twinmarket_embedded::EmbeddedChain;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{Account, Chain, Keystore};
use twinmarket_relayer::deploy;
use twinmarket_test_kit::Prepared;
use twinmarket_vault::Password;

use crate::{
    home::{EXPORT, Home, PASSWORD, files},
    sale::{assert_says, pick, sell},
};

const GRANT: &str = "--to anyone --metrics steps --purpose research --account owner";

fn operator_in(home: &Path) -> Account {
    Keystore::at(home.join("accounts"))
        .unlock("operator", &Password::new(PASSWORD))
        .unwrap()
        .account
}

/// As [`Home::with_listing`], on a market of the first generation with its proving keys. The home
/// `operator` shares its chain.
fn first_generation() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        let home = Home::empty();
        home.write("export.xml", EXPORT);
        home.json("wallet new operator --home operator --chain home/chain");
        let folder = home.0.path().join("home/chain");
        let market = Runtime::new().unwrap().block_on(async {
            let chain = Chain::connect(EmbeddedChain::open(&folder).unwrap()).await.unwrap();
            let operator = operator_in(&home.0.path().join("operator"));
            deploy(&chain, &operator, &Mailbox::folder(folder.join("mailbox")))
                .await
                .unwrap()
                .address()
        });
        home.write(
            "home/chain/deployment.json",
            json!({ "version": 1, "market": market }).to_string(),
        );
        home.prepared_by(&[
            "init",
            "wallet new owner",
            "twin import export.xml",
            "listing create --price 1 --budget 5",
            &format!("consent grant 1 {GRANT}"),
            "wallet new buyer",
        ])
    });
    Home::copy_of(&PREPARED)
}

/// The same once the operator's home has deployed the successor, which `home` has yet to follow.
fn with_successor() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        first_generation().prepared_by(&["market upgrade --home operator --chain home/chain"])
    });
    Home::copy_of(&PREPARED)
}

/// Runs a command on a chain that stores only so many more blocks, and gives whether it finished.
fn finishes_within(home: &Home, blocks: u32, line: &str) -> bool {
    let chain = Connection::open(home.0.path().join("home/chain/chain.sqlite")).unwrap();
    let newest: u32 =
        chain.query_row("SELECT max(number) FROM blocks", [], |row| row.get(0)).unwrap();
    let stop = format!(
        "CREATE TRIGGER stop BEFORE INSERT ON blocks WHEN NEW.number > {newest} + {blocks}
         BEGIN SELECT RAISE(ABORT, 'the chain has stopped'); END"
    );
    chain.execute_batch(&stop).unwrap();
    let output = home.command(line).output().unwrap();
    chain.execute_batch("DROP TRIGGER stop").unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
    output.status.success()
}

/// What a command that succeeds says beside its result.
fn talk(home: &Home, line: &str) -> String {
    let output = home.command(line).output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn column(rows: &Value, field: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[test]
fn a_home_that_never_upgrades_goes_on_selling() {
    let home = with_successor();
    let first = home.json("market list")[0]["market"].clone();
    assert_says(&talk(&home, "init"), &["has a successor"]);
    assert_eq!(column(&home.json("market list"), "market"), json!([first]));

    home.json("listing refresh 1 --from 2025-04-01 --account owner");
    sell(&home, "--mean steps --epsilon 1");
    assert!(home.json("offer collect 1 --account buyer")["answer"]["value"].is_number());
    assert_eq!(pick(&home.json("audit verify"), &["ok", "sales"]), json!([true, 1]));

    let monthly = "subscription start 1 --count steps --purpose research --answers 2 --every 1mo";
    home.assert_fails(&format!("{monthly} --account buyer"), 1, &["market upgrade"]);
    home.assert_fails("listing move 1 --account owner", 1, &["market upgrade"]);
}
