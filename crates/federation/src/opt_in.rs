//! What a participant has agreed to, and sent, kept beside its privacy ledger.

use std::collections::{BTreeMap, BTreeSet};

use codec::{Decode, DecodeAll, Encode};
use twinmarket_ledger::Ledger;
use twinmarket_protocol::{Address, FederationId, federation::Federation};
use twinmarket_vault::{Lock, Vault};

use crate::{Error, Privacy};

const FILE: &str = Ledger::OPT_INS_FILE;
const FORMAT_VERSION: u16 = 1;

/// Whose data a participant trains on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Source {
    /// Its own twin.
    Twin,
    /// The people in its table.
    Site,
}

/// A participant's conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct OptIn {
    /// The only pair that may receive its shares, in either order. It trusts one of them.
    pub aggregators: [Address; 2],
    /// The most that it will spend in this federation.
    pub budget: Privacy,
    /// The largest δ that it accepts is ten to the minus this. An ε says little without it.
    pub delta_exponent: u8,
    /// Whose data it trains on.
    pub source: Source,
}

impl OptIn {
    /// Checks that the federation meets these conditions, apart from the size of the budget.
    pub(crate) fn check(&self, federation: &Federation) -> Result<(), Error> {
        let plan = &federation.plan;
        let named = plan.aggregators.ok_or(twinmarket_protocol::Refusal::RecordedOnly)?;
        if BTreeSet::from(named) != BTreeSet::from(self.aggregators) {
            return Err(Error::OtherAggregators(named));
        }
        let waives_noise = (self.budget, self.source) == (Privacy::Off, Source::Site);
        match plan.guarantee {
            None if !waives_noise => Err(Error::NoGuarantee),
            Some(promise) if promise.delta_exponent < self.delta_exponent => {
                Err(Error::DeltaTooLarge(promise.delta()))
            }
            _ => Ok(()),
        }
    }
}

/// An opt-in to one federation, and what has been sent under it. Rounds are named by their context.
#[derive(Encode, Decode)]
pub(crate) struct Agreement {
    pub federation: FederationId,
    pub coordinator: Address,
    /// `None` once it is withdrawn.
    pub opt_in: Option<OptIn>,
    /// Each round that a report was made for.
    pub sent: BTreeSet<[u8; 32]>,
    /// Each round that was ever seen released with that report in it.
    pub released: BTreeSet<[u8; 32]>,
    /// The latest report with its round, to send again unchanged after a crash.
    pub report: Option<([u8; 32], Vec<u8>)>,
}

/// An account's opt-ins, locked against other processes.
pub struct OptIns<'a> {
    vault: &'a Vault,
    /// By the federation's scope, which covers its plan.
    pub(crate) all: BTreeMap<[u8; 32], Agreement>,
    _lock: Lock,
}

impl<'a> OptIns<'a> {
    /// The opt-ins in a twin's vault, once no other process is using them.
    pub fn lock(twin_vault: &'a Vault) -> Result<Self, Error> {
        let lock = twin_vault.lock(FILE)?;
        let all = twin_vault.decoded(FILE, FORMAT_VERSION)?.unwrap_or_default();
        Ok(Self { vault: twin_vault, all, _lock: lock })
    }

    /// Withdraws from every federation with this number. It needs no chain.
    pub fn withdraw(mut self, id: FederationId) -> Result<(), Error> {
        let mut agreed = self.all.values_mut().filter(|it| it.federation == id).peekable();
        if agreed.peek().is_none() {
            return Ok(());
        }
        agreed.for_each(|agreement| (agreement.opt_in, agreement.report) = (None, None));
        self.save()
    }

    /// Takes in a backup's opt-ins. The present conditions hold, and no round is forgotten.
    pub fn absorb(mut self, version: u16, mut backup: &[u8]) -> Result<(), Error> {
        if version > FORMAT_VERSION {
            return Err(
                twinmarket_vault::Error::TooNew { path: "The backup's opt-ins".into() }.into()
            );
        }
        let older: BTreeMap<[u8; 32], Agreement> =
            DecodeAll::decode_all(&mut backup).map_err(|_| self.vault.damaged(FILE))?;
        for (scope, older) in older {
            if let Some(present) = self.all.get_mut(&scope) {
                present.sent.extend(older.sent);
                present.released.extend(older.released);
            } else {
                self.all.insert(scope, older);
            }
        }
        self.save()
    }

    pub(crate) fn save(&self) -> Result<(), Error> {
        Ok(self.vault.write(FILE, FORMAT_VERSION, &self.all.encode())?)
    }
}
