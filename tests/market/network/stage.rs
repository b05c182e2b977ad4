//! A market whose seller and buyer use different endpoints, and meet at a mailbox server.

use std::{
    net::SocketAddr,
    time::{Duration, Instant},
};

use tokio::{sync::oneshot, task::JoinHandle, time::sleep};
use twinmarket_audit::Evidence;
use twinmarket_mailbox::{Limits, Server};
use twinmarket_node_client::{AccountId, Market};
use twinmarket_relayer::Purchase;

use crate::support::*;

pub struct Stage {
    /// The seller's side.
    pub world: World,
    pub relayer: Relayer,
    /// The same market, through the buyer's endpoint.
    market: Market,
    mailbox: Mailbox,
    buyer: Buyer,
    buyer_id: AccountId,
    server: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
    server_address: SocketAddr,
}

impl Stage {
    pub async fn open(sellers: Venue, buyers: Venue) -> Self {
        let world = World::at(&sellers, None).await;
        world.list_and_grant("10").await;
        let (server_address, server) = serve(&world, "127.0.0.1:0".parse().unwrap()).await;
        let mailbox = Mailbox::at(&format!("http://{server_address}")).unwrap();

        // This transfer is final at the buyer's endpoint, and so is all that came before it.
        let ((chain, rich, _), account) =
            (buyers.open(world.dir.path()).await, buyers.new_account());
        chain.transfer(&rich, account.id(), of("100")).await.unwrap();
        let market = Market::at(&chain, world.market.address()).await.unwrap();
        let (holdings, owner) = (world.holdings.clone(), world.owner.address());
        Self {
            buyer_id: account.id(),
            buyer: Buyer::new(market.clone(), mailbox.clone(), account, world.purchases.clone()),
            relayer: Relayer::new(world.market.clone(), mailbox.clone(), holdings, owner),
            server: Some(server),
            world,
            market,
            mailbox,
            server_address,
        }
    }

    pub async fn stop_mailbox(&mut self) {
        let (stop, task) = self.server.take().unwrap();
        drop(stop);
        task.await.unwrap();
    }

    pub async fn start_mailbox(&mut self) {
        self.server = Some(serve(&self.world, self.server_address).await.1);
    }

    pub async fn offer(&self) -> OrderId {
        let quote = Quote::new(&self.market, &self.mailbox, self.buyer_id, &ask("0.1")).await;
        self.buyer.offer(quote.unwrap()).await.unwrap()
    }

    /// Has both sides take turns until every one of `orders` is in `state`, and the seller sees
    /// that too. Either may fail on the way, as they do while a node is catching up.
    pub async fn bring_to(&mut self, state: OrderState, orders: &[OrderId]) {
        let mut last = String::new();
        for _ in 0..1_500 {
            let collected =
                futures::future::join_all(orders.iter().map(|&id| self.buyer.collect(id))).await;
            if collected.iter().all(|it| it.as_ref().is_ok_and(|it| it.order.state == state)) {
                let has_answer =
                    |it: &Result<Purchase, _>| matches!(it, Ok(it) if it.answer.is_some());
                assert_eq!(collected.iter().all(has_answer), state == OrderState::Settled);
                return self.until_seller_sees(state, orders).await;
            }
            last = format!("{:?} {collected:?}", self.relayer.run_once().await);
            sleep(Duration::from_millis(200)).await;
        }
        panic!("{orders:?} never came to be {state}: {last}");
    }

    /// With both sides at work at once, as on machines of their own.
    pub async fn time_to_answer(&mut self, order: OrderId, started: Instant) -> Duration {
        let (buyer, relayer, pause) = (&self.buyer, &mut self.relayer, Duration::from_millis(200));
        let buy = async {
            while buyer.collect(order).await.unwrap().answer.is_none() {
                sleep(pause).await;
            }
            started.elapsed()
        };
        let is_sold = |(_, step): &(OrderId, Result<Step, _>)| matches!(step, Ok(Step::Settled(_)));
        let sell = async {
            while !relayer.run_once().await.unwrap().orders.iter().any(is_sold) {
                sleep(pause).await;
            }
        };
        tokio::join!(buy, sell).0
    }

    pub async fn until_seller_sees(&self, state: OrderState, orders: &[OrderId]) {
        for &id in orders {
            let sees = async || self.world.market.view().await.ok()?.order(id).await.ok();
            let wait = async {
                while sees().await.is_none_or(|order| order.state != state) {
                    sleep(Duration::from_millis(200)).await;
                }
            };
            tokio::time::timeout(Duration::from_secs(300), wait).await.unwrap();
        }
    }

    /// Every order has settled once, the audit passes, and the money adds up. The buyer's endpoint
    /// gives the evidence.
    pub async fn assert_all_sold(&self) -> Evidence {
        let evidence = Evidence::gather(&self.market).await.unwrap();
        let (report, status) = (evidence.verify(), &evidence.state.status);
        assert_eq!((report.faults, report.sales), (vec![], status.orders));
        assert_eq!((evidence.balance, status.escrowed), (status.credited, Amount::ZERO));
        assert_eq!(self.world.holdings.ledger().spending().unwrap().answers as u64, status.orders);
        evidence
    }
}

async fn serve(
    world: &World,
    address: SocketAddr,
) -> (SocketAddr, (oneshot::Sender<()>, JoinHandle<()>)) {
    let dir = world.dir.path().join("mailbox");
    let server = Server::bind(address, &dir, Limits::default()).await.unwrap();
    let (stop, stopped) = oneshot::channel();
    (server.address(), (stop, tokio::spawn(server.run(async { drop(stopped.await) }))))
}
