//! Cohort purchases: what members, aggregators and the buyer send through the mailbox.
//! docs/explanation/cohorts.md gives the steps.
//!
//! Each aggregator puts every accepted member's Merkle path in the mailbox. Its tally on chain is
//! the root, the count, and a hash that names the list and its noised sum. A member claims with
//! their path, or works it out from the list if their place in the mailbox is flooded. Of an
//! aggregator's stored work, only its list and its sum sealed to the buyer outlast the cohort.

mod aggregator;
mod crowd;

use alloy_primitives::keccak256;
use codec::{Decode, DecodeAll, Encode};
use twinmarket_aggregation::Scheme;
use twinmarket_ledger::{Charge, Hides};
use twinmarket_mailbox::{Mailbox, SecretKey};
use twinmarket_node_client::{Account, Market};
use twinmarket_privacy::{CohortMechanism, Estimate};
use twinmarket_protocol::{
    Address, Amount, CohortId, GrantId,
    cohort::{Action, Cohort, MemberState, Offer, Path, State, Tally, Tree, leaf},
};
use zeroize::Zeroizing;

pub use self::aggregator::{CohortAggregator, CohortStep};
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
    mechanism: CohortMechanism,
    scheme: Scheme,
    context: [u8; 32],
}

impl CohortDesk {
    /// Reads the cohort.
    pub async fn open(market: &Market, mailbox: &Mailbox, id: CohortId) -> Result<Self, Error> {
        let cohort = market.view().await?.cohort(id).await?;
        let mechanism = CohortMechanism::new(cohort.offer.question, cohort.offer.epsilon);
        let (length, bound) = mechanism.shape();
        Ok(Self {
            market: market.clone(),
            mailbox: mailbox.clone(),
            scheme: Scheme::new(length, bound)?,
            context: context_of(market.id(), id, &cohort.offer),
            id,
            cohort,
            mechanism,
        })
    }

    /// Its record.
    pub fn cohort(&self) -> &Cohort {
        &self.cohort
    }

    /// What `owner`'s report in it costs a twin's ledger. A twin that is restored into another
    /// account would be counted again, and so is charged again.
    pub fn charge(market: [u8; 32], id: CohortId, offer: &Offer, owner: Address) -> Charge {
        let name = keccak(&report::binding(&context_of(market, id, offer), owner));
        Charge::new(name, Hides::Person, offer.epsilon.into(), CohortMechanism::DELTA)
    }

    /// The report of `owner`'s value. It is as long, and as good, with no value.
    pub fn report(&self, owner: Address, value: Option<f64>) -> Result<Vec<u8>, Error> {
        let values = Zeroizing::new(self.mechanism.encode(value));
        Ok(blob_of(&report::shares(&self.scheme, self.cohort.keys, &self.binding(owner), &values)?))
    }

    /// Sends a report, and then enrols with it. The caller has checked consent and charged the ledger.
    pub async fn enrol(
        &self,
        seller: &Account,
        grant: GrantId,
        report: Vec<u8>,
    ) -> Result<(), Error> {
        let report = self.mailbox.put(&self.place("reports"), report).await?;
        self.act(seller, Action::Enrol { grant, report }).await
    }

    /// Has an enrolled owner paid, or else their reservation freed, if either can be done yet, and
    /// gives what they earned. Anyone may.
    pub async fn settle_member(
        &mut self,
        anyone: &Account,
        owner: Address,
    ) -> Result<Option<Amount>, Error> {
        let member = self.market.view().await?.member(self.id, owner).await?;
        let Some(member) = member.filter(|it| it.state == MemberState::Enrolled) else {
            return Ok(None);
        };
        // A claim comes first, as ending an old cohort gives its unclaimed pay back to the buyer.
        if let Some(path) = self.path_of(owner, member.report).await? {
            self.act(anyone, Action::Claim { owner, path }).await?;
            return Ok(Some(self.cohort.offer.price.split_fee_down().0));
        }
        self.end_if_overdue(anyone).await?;
        if self.cohort.escrow() > Amount::ZERO {
            return Ok(None);
        }
        self.act(anyone, Action::Release { owner }).await.map(|()| Some(Amount::ZERO))
    }

    /// The proof that a report was accepted, if the cohort is agreed and it was.
    async fn path_of(&self, owner: Address, report: [u8; 32]) -> Result<Option<Path>, Error> {
        let (State::Agreed, [Some(first), Some(second)]) = (self.cohort.state, self.cohort.tallies)
        else {
            return Ok(None);
        };
        let holds =
            |path: &Path| path.root(leaf(owner, report), first.count, keccak) == Some(first.root);
        let place = self.path_place(owner);
        let hashes = self.mailbox.names(&place, MOST_BLOBS).await.map(|names| names.hashes);
        if let Ok(hashes) = hashes {
            let open = |blob: &[u8]| value_of(blob).filter(holds);
            let path = self.mailbox.search(&place, &hashes, LONGEST_NOTE, open).await?;
            if path.is_some() || hashes.is_empty() {
                return Ok(path);
            }
        }
        // Anyone can flood that place, and a buyer would gain by it. The list is fetched by its hash.
        for tally in [first, second] {
            let Some(Contents { list, .. }) = self.contents(tally).await? else { continue };
            let longest = 52 * u64::from(tally.count) + LONGEST_NOTE;
            let list: Accepted =
                self.fetch(&self.place("lists"), list, longest).await?.unwrap_or_default();
            let index = list.iter().position(|(listed, _)| *listed == owner);
            if let Some(path) = index.map(|index| tree_of(&list).path(index as u32)).filter(holds) {
                return Ok(Some(path));
            }
        }
        Ok(None)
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
        self.cohort = view.cohort(self.id).await?;
        // Asked for nobody, so that the buyer does not cancel by accident.
        let is_overdue = self.cohort.ending(Address::ZERO, view.clock().await?).is_ok();
        if is_overdue {
            self.act(anyone, Action::End).await?;
            self.cohort = self.market.view().await?.cohort(self.id).await?;
        }
        Ok(is_overdue)
    }

    /// The answer, once both aggregators have handed over the shares that they committed to.
    pub async fn answer(&self, key: &SecretKey) -> Result<Option<Vec<Estimate>>, Error> {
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
        Ok(Some(self.mechanism.estimate(&self.scheme.combine([first, second], size)?, size)))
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
