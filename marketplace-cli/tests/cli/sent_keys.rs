//! `twin erase` while an answer's key is out, and the contract has not paid for it.

use std::time::Duration;

use subxt_rpcs::client::{RawRpcFuture, RawRpcSubscription, RawValue, RpcClientT};
use tokio::runtime::Runtime;
use twinmarket_embedded::EmbeddedChain;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{Chain, Keystore, Market};
use twinmarket_relayer::{Holdings, Relayer};
use twinmarket_vault::Password;

use crate::{
    home::{Home, PASSWORD},
    sale::assert_says,
};

const RELAY: &str = "relayer run --once --pace 0s --account owner";

/// The real chain, behind a connection that loses every transaction.
struct Lossy(EmbeddedChain);

impl RpcClientT for Lossy {
    fn request_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
    ) -> RawRpcFuture<'a, Box<RawValue>> {
        self.0.request_raw(method, params)
    }

    fn subscribe_raw<'a>(
        &'a self,
        _method: &'a str,
        _params: Option<Box<RawValue>>,
        _unsubscribe: &'a str,
    ) -> RawRpcFuture<'a, RawRpcSubscription> {
        Box::pin(async { Err(subxt_rpcs::Error::Client("the connection was lost".into())) })
    }
}

fn lose_the_settlement(home: &Home) {
    let address = home.json("init")["market"].as_str().unwrap().parse().unwrap();
    let folder = home.0.path().join("home");
    let keystore = Keystore::at(folder.join("accounts"));
    let owner = keystore.unlock("owner", &Password::new(PASSWORD)).unwrap();
    let holdings = Holdings::new(owner.vault.child("twin").unwrap());
    let mailbox = Mailbox::folder(folder.join("chain/mailbox"));
    Runtime::new().unwrap().block_on(async {
        let lossy = Lossy(EmbeddedChain::open(&folder.join("chain")).unwrap());
        let market = Market::at(&Chain::connect(lossy).await.unwrap(), address).await.unwrap();
        let relayer = Relayer::new(market, mailbox, holdings, owner.account.address());
        let report = relayer.with_pace(Duration::ZERO).run_once().await.unwrap();
        assert!(report.orders[0].1.is_err());
    });
}

fn warnings_of_erasing_with_no_chain(home: &Home) -> String {
    let output = home.command("twin erase --account owner --yes --chain nowhere").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn the_owner_is_warned_and_a_new_relayer_is_still_paid() {
    let home = Home::with_listing();
    home.json("offer make 1 --sum steps --purpose research --account buyer");
    home.json(RELAY);
    home.json("offer collect 1 --account buyer");
    lose_the_settlement(&home);

    let warning = "an answer's key is out and may not be paid for yet";
    assert_says(&warnings_of_erasing_with_no_chain(&home), &[warning, "relayer run"]);
    assert_eq!(home.json(RELAY)["orders"][0]["step"], "settled");
    assert!(!warnings_of_erasing_with_no_chain(&home).contains(warning));
}
