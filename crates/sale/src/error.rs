//! What can go wrong in a sale.

use std::path::PathBuf;

use twinmarket_protocol::{
    Address, CohortId, ListingId, Measure, Metric, OrderId, OrderState, Refusal, SNAPSHOT_DAYS,
    Window,
};

use crate::ReceiptFault;

/// Why a step of a sale failed. No message holds health data or a secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The twin has nothing to list.
    #[error("The twin is empty. Import a file with `twinmarket twin import` first.")]
    EmptyTwin,
    /// The range asked for cannot be a snapshot's.
    #[error(
        "A snapshot covers 1 to {SNAPSHOT_DAYS} days, and its first cannot be after its last. \
         Change --from or --to."
    )]
    InvalidRange,
    /// The window's ends are the wrong way round.
    #[error("The window's first day is after its last. Swap --from and --to.")]
    BackwardWindow,
    /// The window is not inside the snapshot.
    #[error(
        "The window reaches outside the listing's snapshot, which covers {0}. Choose days in that \
         range. [WindowOutsideSnapshot]"
    )]
    WindowOutsideSnapshot(Window),
    /// A clamp, threshold or tier is outside the metric's range.
    #[error(
        "A clamp, threshold or tier of {0} must lie from {low} to {high}. [OutsideRange]",
        low = .0.range().start(),
        high = .0.range().end()
    )]
    OutsideRange(Measure),
    /// A snapshot is on chain, and the call that would lay its floors open failed.
    #[error(
        "Listing {0} has its snapshot, but its coverage is not published: {1} Try again with \
         `twinmarket listing refresh {0} --coverage METRICS`."
    )]
    CoverageUnpublished(ListingId, twinmarket_node_client::Error),
    /// The listing has never had a grant.
    #[error("The owner has granted no consent on listing {0}. Ask them for a grant.")]
    NoGrant(ListingId),
    /// The listing is served by a key that this twin does not hold.
    #[error(
        "The listing's relayer key {0} is not in this twin. Run `twinmarket relayer replace-key` \
         to give it one that is."
    )]
    RelayerKeyMissing(Address),
    /// Declining now could give the answer away unpaid.
    #[error("The key of order {0} has been sent. Run `twinmarket relayer run --once` to be paid.")]
    KeyAlreadySent(OrderId),
    /// The ledger has the order, and its stored key and proof are gone.
    #[error(
        "The proof of order {0} is missing from the twin. Restore it from a backup, or let the order expire."
    )]
    SettlementLost(OrderId),
    /// The relayer's key still has work to pay for.
    #[error("Order {0} is still open. Run `twinmarket relayer run --once` or decline it first.")]
    OrderStillOpen(OrderId),
    /// The buyer's secrets for an order are not in this account's folder.
    #[error("The keys of order {0} are not in this home. Use the home that made the offer.")]
    PurchaseMissing(OrderId),
    /// There is no answer to give a receipt for.
    #[error(
        "Order {0} is {1}, and only a settled order has a receipt. See `twinmarket offer collect {0}`."
    )]
    NotSettled(OrderId, OrderState),
    /// A receipt does not hold.
    #[error(transparent)]
    Receipt(#[from] ReceiptFault),
    /// The file is something else, or is cut short or changed.
    #[error("{} is not a twinmarket backup, or is damaged. Try another copy.", .0.display())]
    NotABackup(PathBuf),
    /// The file is something else, or is cut short or changed.
    #[error("{} is not an attestation request, or is damaged. Ask its owner for another.", .0.display())]
    NotARequest(PathBuf),
    /// The password does not open the backup.
    #[error(
        "Wrong password for the backup. Give the one that it was made with in --backup-password-file."
    )]
    WrongBackupPassword,
    /// The mailbox has no copy of the proving key that the contract names.
    #[error(
        "The mailbox lacks this market's proving key, or its copy is damaged. Restore the \
         mailbox's `proving-keys` folder."
    )]
    ProvingKeyMissing,
    /// The contract would not accept a proof made with the proving key that it names.
    #[error("This market's proving key does not match its verifying key. Do not sell on it.")]
    KeysDisagree,
    /// The listing's snapshot is not one that the twin holds and its owner has endorsed.
    #[error(
        "The snapshot of listing {0} is not one that this twin holds and offers. Run `twinmarket listing refresh {0}`."
    )]
    NotOurSnapshot(ListingId),
    /// The one-time key of a cohort purchase is not in this account's folder.
    #[error(
        "The key for cohort {0} is not in this account's folder. Use the home that made the offer, or restore its backup."
    )]
    CohortKeyMissing(CohortId),
    /// A disclosure is of a listing on another market.
    #[error("The request is for another market. Check --chain and --on-market.")]
    OtherMarket,
    /// An attester's records are empty where they would be compared.
    #[error("Your records have no {0} from {1}, so there is nothing to compare.")]
    NothingToCompare(Metric, Window),
    /// A snapshot's recent mean is not that of its days.
    #[error("The snapshot's recent mean of {0} is not that of its days, so nothing is attested.")]
    MeanDiffers(Metric),
    /// An attester's records and the snapshot disagree.
    #[error(
        "The snapshot's {metric} differs from your records on {days} day(s), so nothing is attested."
    )]
    RecordsDiffer {
        /// The first metric that differs.
        metric: Metric,
        /// On how many days.
        days: usize,
    },
    /// As [`Self::NothingToCompare`], for a measure that is no [`Metric`].
    #[error("Your records have no {0} from {1}, so there is nothing to compare.")]
    NothingMeasured(Measure, Window),
    /// As [`Self::RecordsDiffer`], likewise.
    #[error("The snapshot's {0} differs from your records on {1} day(s), so nothing is attested.")]
    MeasuresDiffer(Measure, usize),
    /// The deployment file's addresses or hashes are not the chain's.
    #[error(
        "The deployment file does not match the contracts on the chain. Get it again from the operator."
    )]
    WrongDeployment,
    /// The chain's finalized state is too old to act on.
    #[error(
        "The last finalized block is over a minute old, so no new key is sent. Finality has stalled, \
         the node is behind, or this machine's clock is wrong."
    )]
    FinalityStalled,
    /// The last checks before a key took too long to be relied on.
    #[error(
        "The node took too long over the last checks, so the key was not sent. The next pass tries again."
    )]
    SlowNode,
    /// A schedule's period is no whole number of days.
    #[error("A schedule's period is a whole number of days, such as 1d or 7d.")]
    InvalidPeriod,
    /// A worker thread ended without its result.
    #[error("The work was interrupted. Run the command again.")]
    Interrupted,
    /// The chain or the contract said no.
    #[error(transparent)]
    Client(#[from] twinmarket_node_client::Error),
    /// The mailbox could not be read or written.
    #[error(transparent)]
    Mailbox(#[from] twinmarket_mailbox::Error),
    /// The privacy ledger could not be used.
    #[error(transparent)]
    Ledger(#[from] twinmarket_ledger::Error),
    /// A model could not be had, or is not what the registry says.
    #[error(transparent)]
    Federation(#[from] twinmarket_federation::Error),
    /// A commitment or proof could not be made.
    #[error(transparent)]
    Proof(#[from] twinmarket_proofs::Error),
    /// The twin could not be read.
    #[error(transparent)]
    Twin(#[from] twinmarket_twin::Error),
    /// A stored file could not be opened or written.
    #[error(transparent)]
    Vault(#[from] twinmarket_vault::Error),
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Client(refusal.into())
    }
}

impl Error {
    /// The contract's refusal, if that is what this is.
    pub fn refusal(&self) -> Option<Refusal> {
        match self {
            Self::Client(error) => error.refusal(),
            Self::Federation(error) => error.refusal(),
            Self::WindowOutsideSnapshot(_) => Some(Refusal::WindowOutsideSnapshot),
            _ => None,
        }
    }
}

/// Runs work that computes or waits for long, off the threads that drive futures.
pub async fn blocking<T: Send + 'static, E: Into<Error> + Send + 'static>(
    work: impl FnOnce() -> Result<T, E> + Send + 'static,
) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Error::Interrupted)?.map_err(Into::into)
}
