//! Cohort purchases: what members, aggregators and the buyer send through the mailbox.
//! docs/explanation/cohorts.md gives the steps.
//!
//! Each aggregator puts every accepted member's Merkle path in the mailbox. Its tally on chain is
//! the root, the count, and a hash that names the list and its noised sum. A member claims with
//! their path, or works it out from the list if their place in the mailbox is flooded. Of an
//! aggregator's stored work, only its list and its sum sealed to the buyer outlast the cohort.

mod aggregator;
mod crowd;
mod member;
mod method;

use alloy_primitives::keccak256;
use codec::{Decode, DecodeAll, Encode};
use twinmarket_aggregation::Scheme;
use twinmarket_mailbox::{Mailbox, SecretKey};
use twinmarket_node_client::{Account, Market};
use twinmarket_privacy::{Estimate, Row};
use twinmarket_protocol::{
    Address, CohortId,
    cohort::{Action, Cohort, Offer, Roll, Tally, Tree, leaf},
};

pub use self::aggregator::{CohortAggregator, CohortStep};
use self::method::Method;
use crate::{Error, report};

/// The first byte of each blob that is not signed.
const BLOB_VERSION: u8 = 1;
/// Far more than a path or a share takes.
const LONGEST_NOTE: u64 = 4 << 10;
/// How many blobs to look through in a place that should hold one or two.
const MOST_BLOBS: usize = 256;

/// The accepted owners, with their reports' hashes.
type Accepted = Vec<(Address, [u8; 32])>;

/// What a tally's hash stands for.
#[derive(Encode, Decode)]
struct Contents {
    list: [u8; 32],
    share: [u8; 32],
}

/// One cohort, as it stood at a finalized block, with the places where its parties meet.
#[derive(Clone)]
pub struct CohortDesk {
    market: Market,
    mailbox: Mailbox,
    id: CohortId,
    cohort: Cohort,
    roll: Roll,
    method: Method,
    scheme: Scheme,
    context: [u8; 32],
}

impl CohortDesk {
    /// Reads the cohort.
    pub async fn open(market: &Market, mailbox: &Mailbox, id: CohortId) -> Result<Self, Error> {
        let view = market.view().await?;
        let (cohort, roll) = (view.cohort(id).await?, view.roll(id).await?);
        let method = Method::of(&cohort.offer, &roll);
        Ok(Self {
            market: market.clone(),
            mailbox: mailbox.clone(),
            scheme: method.scheme()?,
            context: context_of(market.id(), id, &cohort.offer),
            id,
            cohort,
            roll,
            method,
        })
    }

    /// Its record.
    pub fn cohort(&self) -> &Cohort {
        &self.cohort
    }

    /// Its table, and how many in it have yet to report.
    pub fn roll(&self) -> &Roll {
        &self.roll
    }

    async fn contents(&self, tally: Tally) -> Result<Option<Contents>, Error> {
        self.fetch(&self.place("lists"), tally.contents, LONGEST_NOTE).await
    }

    async fn fetch<T: DecodeAll>(
        &self,
        place: &str,
        hash: [u8; 32],
        longest: u64,
    ) -> Result<Option<T>, Error> {
        Ok(self.mailbox.get(place, hash, longest).await?.as_deref().and_then(value_of))
    }

    /// Ends it if its time has run out, and says whether it did. Anyone may.
    pub async fn end_if_overdue(&mut self, anyone: &Account) -> Result<bool, Error> {
        let view = self.market.view().await?;
        (self.cohort, self.roll) = (view.cohort(self.id).await?, view.roll(self.id).await?);
        // Asked for nobody, so that the buyer does not cancel by accident.
        let is_overdue = self.roll.ending(&self.cohort, Address::ZERO, view.clock().await?).is_ok();
        if is_overdue {
            self.act(anyone, Action::End).await?;
            self.cohort = self.market.view().await?.cohort(self.id).await?;
        }
        Ok(is_overdue)
    }

    /// The answer, once both aggregators have handed over the shares that they committed to.
    pub async fn answer(&self, key: &SecretKey) -> Result<Option<Vec<Estimate>>, Error> {
        Ok(self.rows(key).await?.map(|rows| rows.iter().map(|row| row.estimate).collect()))
    }

    /// The same, with whom each figure is about.
    pub async fn rows(&self, key: &SecretKey) -> Result<Option<Vec<Row>>, Error> {
        let Some(size) = self.cohort.size() else { return Ok(None) };
        let mut shares = Vec::new();
        for (tally, aggregator) in
            self.cohort.tallies.iter().flatten().zip(self.cohort.offer.aggregators)
        {
            let Some(Contents { share, .. }) = self.contents(*tally).await? else {
                return Ok(None);
            };
            let blob = self.mailbox.get(&self.place("shares"), share, LONGEST_NOTE).await?;
            let Some(blob) = blob else { return Ok(None) };
            let share =
                value_of::<Vec<u8>>(&blob).and_then(|sealed| key.open(&self.context, &sealed));
            shares.push(share.ok_or(Error::BadCohortShare(aggregator))?);
        }
        let [first, second] = &shares[..] else { return Ok(None) };
        Ok(Some(self.method.rows(&self.scheme.combine([first, second], size)?, size)))
    }

    async fn act(&self, from: &Account, action: Action) -> Result<(), Error> {
        Ok(self.market.act_in(from, self.id, action).await.map(drop)?)
    }

    /// Shares are bound to their owner, or another could enrol with a copy and count them twice.
    fn binding(&self, owner: Address) -> Vec<u8> {
        report::binding(&self.context, owner)
    }

    fn place(&self, folder: &str) -> String {
        format!("cohorts/{}/{}/{folder}", hex::encode(self.market.id()), self.id)
    }

    /// Each member has a place of their own, so that none has to read the whole list.
    fn path_place(&self, owner: Address) -> String {
        self.place(&format!("paths/{}", hex::encode(owner.0)))
    }
}

/// The offer is part of it because a chain restored from a backup reuses numbers.
fn context_of(market: [u8; 32], id: CohortId, offer: &Offer) -> [u8; 32] {
    keccak(&(b"twinmarket cohort", market, id, offer).encode())
}

fn blob_of(value: &impl Encode) -> Vec<u8> {
    (BLOB_VERSION, value).encode()
}

fn value_of<T: DecodeAll>(blob: &[u8]) -> Option<T> {
    T::decode_all(&mut blob.strip_prefix(&[BLOB_VERSION])?).ok()
}

fn tree_of(accepted: &Accepted) -> Tree {
    Tree::new(accepted.iter().map(|&(owner, report)| leaf(owner, report)), keccak)
}

fn keccak(bytes: &[u8]) -> [u8; 32] {
    keccak256(bytes).0
}
