//! A market on four validators and a mailbox server, with seller and buyer on different nodes.

use std::{net::SocketAddr, time::Duration};

use tempfile::TempDir;
use tokio::{sync::oneshot, task::JoinHandle, time::sleep};
use twinmarket_audit::Evidence;
use twinmarket_mailbox::{Limits, Server};
use twinmarket_node_client::{Account, Market};
use twinmarket_twin::{ImportOptions, Twin};
use twinmarket_vault::Vault;

use super::validators::Validators;
use crate::support::*;

/// The seed of the development chains' first funded account.
const RICH: &str = "e5be9a5092b81bca64be81d212e7f2f9eba183bb7a90954f7b76361f6edb5c0a";
pub const RELAYERS_NODE: usize = 0;
const BUYERS_NODE: usize = 1;

pub struct Stage {
    pub validators: Validators,
    pub market: Market,
    pub mailbox: Mailbox,
    pub relayer: Relayer,
    pub holdings: Holdings,
    pub buyer: Buyer,
    buyer_account: Account,
    server: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
    server_address: SocketAddr,
    dir: TempDir,
}

impl Stage {
    pub async fn open() -> Self {
        let dir = tempfile::tempdir().unwrap();
        let validators = Validators::start(dir.path());
        let (server_address, server) = serve(&dir, "127.0.0.1:0".parse().unwrap()).await;
        let mailbox = Mailbox::at(&format!("http://{server_address}")).unwrap();
        let (sellers, buyers) =
            (validators.dial(RELAYERS_NODE).await, validators.dial(BUYERS_NODE).await);

        let operator = Account::from_seed(&hex::FromHex::from_hex(RICH).unwrap());
        let [owner, buyer_account] = [(); 2].map(|()| Account::from_seed(&rand::random()));
        let fund = |account: &Account| sellers.transfer(&operator, account.id(), of("100"));
        tokio::try_join!(fund(&owner), fund(&buyer_account)).unwrap();
        let deployed = twinmarket_relayer::deploy(&sellers, &operator, &mailbox).await.unwrap();

        let vault = Vault::ephemeral(dir.path());
        let (twin, holdings) =
            (Twin::new(vault.child("twin").unwrap()), Holdings::new(vault.child("twin").unwrap()));
        twin.import(&[write_export(dir.path())], &ImportOptions::default(), &mut |_, _| {})
            .unwrap();
        let draft = Draft::new(&twin.timeline().unwrap(), None, None).unwrap();
        let seller = Owner::new(deployed.clone(), owner.clone(), holdings.clone());
        let listing = seller.list(&draft, of("1"), of("10")).await.unwrap();
        let now = deployed.view().await.unwrap().clock().await.unwrap();
        deployed.grant(&owner, listing, terms_from(now)).await.unwrap();

        let market = Market::at(&buyers, deployed.address()).await.unwrap();
        let purchases = vault.child("purchases").unwrap();
        Self {
            buyer: Buyer::new(market.clone(), mailbox.clone(), buyer_account.clone(), purchases),
            relayer: Relayer::new(deployed, mailbox.clone(), holdings.clone(), owner.address()),
            server: Some(server),
            validators,
            market,
            mailbox,
            holdings,
            buyer_account,
            server_address,
            dir,
        }
    }

    pub async fn stop_mailbox(&mut self) {
        let (stop, task) = self.server.take().unwrap();
        drop(stop);
        task.await.unwrap();
    }

    pub async fn start_mailbox(&mut self) {
        self.server = Some(serve(&self.dir, self.server_address).await.1);
    }

    pub async fn offer(&self) -> OrderId {
        let quote = loop {
            // The buyer's node may finalize the grant a moment after the seller's.
            match Quote::new(&self.market, &self.mailbox, self.buyer_account.id(), &ask("0.1"))
                .await
            {
                Err(twinmarket_relayer::Error::NoGrant(_)) => {
                    sleep(Duration::from_millis(200)).await
                }
                other => break other.unwrap(),
            }
        };
        self.buyer.offer(quote).await.unwrap()
    }

    /// Has both sides take turns until every one of `orders` is in `state`. Either may fail on the
    /// way, as they do while a node is catching up.
    pub async fn bring_to(&mut self, state: OrderState, orders: &[OrderId]) {
        let mut last = String::new();
        for _ in 0..600 {
            let collected =
                futures::future::join_all(orders.iter().map(|&id| self.buyer.collect(id))).await;
            if collected.iter().all(|it| it.as_ref().is_ok_and(|it| it.order.state == state)) {
                return;
            }
            last = format!("{:?} {collected:?}", self.relayer.run_once().await);
            sleep(Duration::from_millis(200)).await;
        }
        panic!("{orders:?} never came to be {state}: {last}");
    }

    /// Every order has settled once, the audit passes, and the money adds up.
    pub async fn assert_all_sold(&self) -> Evidence {
        let evidence = Evidence::gather(&self.market).await.unwrap();
        let (report, status) = (evidence.verify(), &evidence.state.status);
        assert_eq!((report.faults, report.sales), (vec![], status.orders));
        assert_eq!((evidence.balance, status.escrowed), (status.credited, Amount::ZERO));
        assert_eq!(self.holdings.ledger().spending().unwrap().answers as u64, status.orders);
        evidence
    }
}

async fn serve(
    dir: &TempDir,
    address: SocketAddr,
) -> (SocketAddr, (oneshot::Sender<()>, JoinHandle<()>)) {
    let server =
        Server::bind(address, &dir.path().join("mailbox"), Limits::default()).await.unwrap();
    let (stop, stopped) = oneshot::channel();
    (server.address(), (stop, tokio::spawn(server.run(async { drop(stopped.await) }))))
}
