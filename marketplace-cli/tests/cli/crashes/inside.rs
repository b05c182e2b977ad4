//! Looking into a home between runs, with no password check each time.

use std::{fs, path::PathBuf};

use codec::{Decode, Encode};
use tokio::runtime::Runtime;
use twinmarket_embedded::EmbeddedChain;
use twinmarket_mailbox::SecretKey;
use twinmarket_node_client::{Chain, Keystore, Market, View, Wallet};
use twinmarket_protocol::{Address, Amount, OrderId};
use twinmarket_vault::{Password, Vault};

use crate::home::{Home, PASSWORD};

/// As docs/reference/storage.md describes it.
#[derive(Clone, Encode, Decode)]
pub struct Envelope {
    version: u8,
    pub sealed: Vec<u8>,
    pub signer: [u8; 32],
    pub signature: [u8; 64],
}

pub struct Inside {
    chain: PathBuf,
    market: Address,
    runtime: Runtime,
    pub owner: Wallet,
    pub buyer: Wallet,
}

impl Inside {
    pub fn of(home: &Home) -> Self {
        let keystore = Keystore::at(home.0.path().join("home/accounts"));
        let unlock = |name| keystore.unlock(name, &Password::new(PASSWORD)).unwrap();
        Self {
            chain: home.0.path().join("home/chain"),
            market: home.json("init")["market"].as_str().unwrap().parse().unwrap(),
            runtime: Runtime::new().unwrap(),
            owner: unlock("owner"),
            buyer: unlock("buyer"),
        }
    }

    pub fn twin_vault(&self) -> Vault {
        self.owner.vault.child("twin").unwrap()
    }

    /// Opens the chain afresh, as a restart does, and closes it again.
    pub fn on_chain<T>(&self, read: impl AsyncFnOnce(&Market, &View) -> T) -> T {
        self.runtime.block_on(async {
            let chain = Chain::connect(EmbeddedChain::open(&self.chain).unwrap()).await.unwrap();
            let market = Market::at(&chain, self.market).await.unwrap();
            read(&market, &market.view().await.unwrap()).await
        })
    }

    pub fn balance(&self, wallet: &Wallet) -> Amount {
        self.on_chain(async |market, _| {
            market.chain().balance(wallet.account.address()).await.unwrap()
        })
    }

    /// An order's folder in the mailbox, and what its envelopes are bound to.
    pub fn slot(&self, order: OrderId) -> (PathBuf, Vec<u8>) {
        let market = self.on_chain(async |market, _| market.id());
        let folder = self.chain.join(format!("mailbox/answers/{}/{order}", hex::encode(market)));
        (folder, [&b"twinmarket envelope"[..], &(1_u8, market, order).encode()].concat())
    }

    /// Each whole envelope of an order, with its path.
    pub fn envelopes(&self, order: OrderId) -> Vec<(PathBuf, Envelope)> {
        let paths =
            fs::read_dir(self.slot(order).0).into_iter().flatten().map(|it| it.unwrap().path());
        let read = |path: PathBuf| {
            let envelope = Envelope::decode(&mut &fs::read(&path).unwrap()[..]).ok()?;
            Some((path, envelope))
        };
        paths.filter_map(read).collect()
    }

    /// The locked answer in an envelope.
    pub fn open(&self, order: OrderId, envelope: &Envelope) -> Vec<u8> {
        let public =
            self.on_chain(async |_, view| view.order(order).await.unwrap().offer.buyer_key);
        let purchases = self.buyer.vault.child("purchases").unwrap();
        let seed = purchases.read(&format!("keys/{}", hex::encode(public)), 1).unwrap().unwrap();
        let key = SecretKey::from_seed(&seed.bytes).unwrap();
        key.open(&self.slot(order).1, &envelope.sealed).unwrap().to_vec()
    }
}
