//! One of a cohort's two aggregators. Whatever it sends is stored first, so that after a crash it
//! sends the same bytes, and never the same sum with fresh noise.

use std::{collections::BTreeMap, fmt};

use codec::{DecodeAll, Encode};
use twinmarket_mailbox::{Mailbox, SecretKey, seal};
use twinmarket_node_client::{Account, Market};
use twinmarket_protocol::{
    Address, CohortId, Event, LogHead,
    cohort::{Action, State, Tally},
};
use twinmarket_vault::Vault;
use zeroize::Zeroizing;

use super::{Accepted, CohortDesk, Contents, MOST_BLOBS, blob_of, keccak, tree_of, value_of};
use crate::{
    Error,
    peer::PeerChecks,
    report::{self, Checker},
    signed::{Kind, Signed},
};

const FORMAT_VERSION: u16 = 1;
const FILES: [&str; 3] = ["key", "checks", "sum"];

/// For each owner whose report opened: its hash, this side's secret share, and its half of the check.
type Candidates = BTreeMap<Address, ([u8; 32], Vec<u8>, Vec<u8>)>;
/// The halves of the checks alone, which go to the other aggregator.
type Verifiers = BTreeMap<Address, Vec<u8>>;
/// With the noised sum, sealed to the buyer.
type Summed = (Accepted, Vec<u8>);

/// What an aggregator did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CohortStep {
    /// Gave the key that reports are sealed to.
    PostedKey,
    /// Nothing, as members can still take seats or report.
    WaitingForMembers,
    /// Nothing new, as it is the other aggregator's turn.
    WaitingForPeer,
    /// Named the reports that it accepts.
    Tallied(u32),
    /// Handed its share to the buyer. Nothing is left to do.
    Released,
    /// Erased its shares of a cohort that was refunded. Nothing is left to do.
    Discarded,
}

impl fmt::Display for CohortStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PostedKey => f.write_str("posted its key"),
            Self::WaitingForMembers => f.write_str("waiting for members"),
            Self::WaitingForPeer => f.write_str("waiting for the other aggregator"),
            Self::Tallied(count) => write!(f, "accepted {count} reports"),
            Self::Released => f.write_str("handed its share to the buyer"),
            Self::Discarded => f.write_str("erased its shares, as the cohort was refunded"),
        }
    }
}

/// An aggregator, with the vault that keeps its work.
pub struct CohortAggregator {
    market: Market,
    mailbox: Mailbox,
    account: Account,
    vault: Vault,
}

/// Its work on one cohort.
struct Job<'a> {
    desk: CohortDesk,
    side: usize,
    account: &'a Account,
    vault: &'a Vault,
}

impl CohortAggregator {
    /// An aggregator on `market`.
    pub fn new(market: Market, mailbox: Mailbox, account: Account, vault: Vault) -> Self {
        Self { market, mailbox, account, vault }
    }

    /// Takes its next step in a cohort, if it is its turn.
    pub async fn step(&self, id: CohortId) -> Result<CohortStep, Error> {
        let _alone = self.vault.lock("cohorts")?;
        // Read first, so that the record is no older than the time.
        let now = self.market.view().await?.clock().await?;
        let mut desk = CohortDesk::open(&self.market, &self.mailbox, id).await?;
        let side = desk
            .cohort
            .side_of(self.account.address())
            .map_err(twinmarket_node_client::Error::from)?;
        if desk.cohort.state == State::Open {
            desk.end_if_overdue(&self.account).await?;
        }
        let job = Job { desk, side, account: &self.account, vault: &self.vault };
        let cohort = &job.desk.cohort;
        match cohort.state {
            State::Refunded => job.erase(&FILES).map(|()| CohortStep::Discarded),
            State::Agreed | State::Closed => job.release().await,
            State::Open if cohort.keys[side] == [0; 32] => job.post_key().await,
            State::Open if !job.desk.roll.has_all_reports(cohort, now) => {
                Ok(CohortStep::WaitingForMembers)
            }
            State::Open if cohort.tallies[side].is_some() => Ok(CohortStep::WaitingForPeer),
            State::Open => job.tally().await,
        }
    }
}

impl Job<'_> {
    async fn post_key(&self) -> Result<CohortStep, Error> {
        if self.stored::<Vec<u8>>("key")?.is_none() {
            self.store("key", &SecretKey::generate().seed())?;
        }
        self.desk.act(self.account, Action::PostKey { key: self.key()?.public() }).await?;
        Ok(CohortStep::PostedKey)
    }

    async fn tally(&self) -> Result<CohortStep, Error> {
        let (desk, key) = (&self.desk, self.key()?);
        let (candidates, message): (Candidates, Vec<u8>) = match self.stored("checks")? {
            Some(stored) => stored,
            None => self.check_reports(&key).await?,
        };
        desk.mailbox.ensure(&desk.place("checks"), &message).await?;
        let (accepted, share): Summed = match self.stored("sum")? {
            Some(stored) => stored,
            None => match self.peers_verifiers(&key, &message).await? {
                Some(verifiers) => self.sum(&candidates, &verifiers)?,
                None => return Ok(CohortStep::WaitingForPeer),
            },
        };

        // Before the tally, so that members can claim whatever becomes of this aggregator.
        let tally = self.publish(&accepted, &share).await?;
        desk.act(self.account, Action::PostTally { tally }).await?;
        Ok(CohortStep::Tallied(tally.count))
    }

    /// Puts all that a tally names in the mailbox, but for the share.
    async fn publish(&self, accepted: &Accepted, share: &[u8]) -> Result<Tally, Error> {
        let (desk, tree, list) = (&self.desk, tree_of(accepted), blob_of(accepted));
        for (index, &(owner, _)) in (0..).zip(accepted) {
            desk.mailbox.ensure(&desk.path_place(owner), &blob_of(&tree.path(index))).await?;
        }
        let contents = blob_of(&Contents { list: keccak(&list), share: keccak(share) });
        for blob in [&list, &contents] {
            desk.mailbox.ensure(&desk.place("lists"), blob).await?;
        }
        Ok(Tally { root: tree.root(), count: accepted.len() as u32, contents: keccak(&contents) })
    }

    /// Does this side's half of the check of every member's report, and words it for the other.
    async fn check_reports(&self, key: &SecretKey) -> Result<(Candidates, Vec<u8>), Error> {
        let (desk, peer_key) = (&self.desk, self.desk.cohort.keys[1 - self.side]);
        // Both keys were on chain before any report, so neither can be chosen to suit one.
        let verify_key = key.agree(&peer_key, &desk.context).ok_or(Error::UnusableKey)?;
        let checker = Checker { scheme: &desk.scheme, index: self.side, key, verify_key };
        let (place, mut candidates) = (desk.place("reports"), Candidates::new());
        for (owner, hash) in self.members().await? {
            let blob = desk.mailbox.get(&place, hash, report::longest(&desk.scheme)).await?;
            let shares: Option<Vec<u8>> = blob.as_deref().and_then(value_of);
            if let Some(checked) =
                shares.and_then(|shares| checker.check_shares(&shares, &desk.binding(owner)))
            {
                candidates.insert(owner, (hash, checked.state.to_vec(), checked.verifier));
            }
        }
        let verifiers: Verifiers =
            candidates.iter().map(|(owner, it)| (*owner, it.2.clone())).collect();
        let sealed =
            seal(&peer_key, &desk.context, &verifiers.encode()).ok_or(Error::UnusableKey)?;
        let checks =
            (candidates, Signed::blob(Kind::CohortChecks, desk.context, self.account, sealed));
        self.store("checks", &checks).map(|()| checks)
    }

    /// Each owner who has enrolled, with their report's hash.
    async fn members(&self) -> Result<Vec<(Address, [u8; 32])>, Error> {
        let log = self.desk.market.view().await?.log_since(LogHead::default()).await?;
        let (mut of_listing, mut of_grant, mut members) =
            (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for entry in log.entries {
            match entry.event {
                Event::Listed { listing, owner, .. } => of_listing.extend([(listing, owner)]),
                Event::Granted { grant, listing, .. } => {
                    of_grant.extend(of_listing.get(&listing).map(|owner| (grant, *owner)))
                }
                Event::Cohort { cohort, action: Action::Enrol { grant, report }, .. }
                    if cohort == self.desk.id =>
                {
                    members.extend(of_grant.get(&grant).map(|owner| (*owner, report)));
                }
                _ => {}
            }
        }
        Ok(members)
    }

    async fn peers_verifiers(
        &self,
        key: &SecretKey,
        own: &[u8],
    ) -> Result<Option<Verifiers>, Error> {
        let desk = &self.desk;
        let entry = desk.scheme.verifier_len() as u64 + 32;
        let checks = PeerChecks {
            place: desk.place("checks"),
            peer: desk.cohort.offer.aggregators[1 - self.side],
            kind: Kind::CohortChecks,
            context: desk.context,
            most_blobs: MOST_BLOBS,
            longest: entry * u64::from(desk.cohort.enrolled) + 1_024,
        };
        // Checks that cannot be read accept nothing, and the cohort is refunded.
        let open = |sealed: &[u8]| {
            let plain = key.open(&desk.context, sealed).unwrap_or_default();
            Some(Verifiers::decode_all(&mut &plain[..]).unwrap_or_default())
        };
        checks.find(&desk.mailbox, own, open).await
    }

    fn sum(&self, candidates: &Candidates, peers: &Verifiers) -> Result<Summed, Error> {
        let (desk, offer) = (&self.desk, self.desk.cohort.offer);
        let (mut sum, mut accepted) = (desk.scheme.sum(report::side(self.side)), Vec::new());
        for (&owner, (hash, state, own)) in candidates {
            let Some(peer) = peers.get(&owner) else { continue };
            let verifiers = if self.side == 0 { [&own[..], peer] } else { [&peer[..], own] };
            if sum.add(&desk.binding(owner), state, verifiers).is_ok() {
                accepted.push((owner, *hash));
            }
        }
        // A buyer whose key is unusable is told nothing, and still pays.
        let share = seal(&offer.buyer_key, &desk.context, &desk.method.release(sum)?);
        let summed = (accepted, blob_of(&share.unwrap_or_default()));
        self.store("sum", &summed).map(|()| summed)
    }

    /// The list and the sealed sum are kept, so that they can be put back if the mailbox loses them.
    /// Every path is looked for again, since a member whose path is lost cannot claim without it.
    async fn release(&self) -> Result<CohortStep, Error> {
        let (accepted, share): Summed = self.stored("sum")?.ok_or(Error::CohortKeyLost)?;
        self.publish(&accepted, &share).await?;
        self.desk.mailbox.ensure(&self.desk.place("shares"), &share).await?;
        self.erase(&["key", "checks"]).map(|()| CohortStep::Released)
    }

    fn key(&self) -> Result<SecretKey, Error> {
        let seed = self.stored::<Vec<u8>>("key")?.map(Zeroizing::new);
        seed.and_then(|seed| SecretKey::from_seed(&seed)).ok_or(Error::CohortKeyLost)
    }

    fn stored<T: DecodeAll>(&self, what: &str) -> Result<Option<T>, Error> {
        Ok(self.vault.decoded(&self.file(what), FORMAT_VERSION)?)
    }

    fn store(&self, what: &str, value: &impl Encode) -> Result<(), Error> {
        Ok(self.vault.write(&self.file(what), FORMAT_VERSION, &Zeroizing::new(value.encode()))?)
    }

    fn erase(&self, files: &[&str]) -> Result<(), Error> {
        Ok(files.iter().try_for_each(|what| self.vault.remove(&self.file(what)))?)
    }

    fn file(&self, what: &str) -> String {
        format!("cohorts/{}-{what}", hex::encode(self.desk.context))
    }
}
