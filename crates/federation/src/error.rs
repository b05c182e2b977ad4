//! What can go wrong in training.

use twinmarket_protocol::{Address, Budget, FederationId, ModelId, Refusal};

/// Something published that is not what the chain commits to.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The settings file cannot be had.
    #[error("its settings are missing from the mailbox, or were changed")]
    SettingsMissing,
    /// The settings file is not a valid one for this version.
    #[error("its settings are not valid for this version of twinmarket")]
    SettingsInvalid,
    /// The settings would not keep the plan's promise.
    #[error("its settings do not give the features, rounds or privacy that its plan promises")]
    PlanBroken,
    /// No list of reports gives the root on chain.
    #[error("the list of its reports is missing from the mailbox, or is not the one committed to")]
    RosterMissing,
    /// The list names a stranger, someone twice, or a report that its sender did not sign.
    #[error("it counts a report that {0} did not send once, as a member, for this round")]
    WrongReport(Address),
    /// An aggregator's share cannot be had.
    #[error(
        "the share of aggregator {0} is missing from the mailbox, or changed after its commitment"
    )]
    ShareMissing(Address),
    /// The committed shares are no shares of a sum.
    #[error("its shares do not add up to a sum")]
    SharesInvalid,
    /// A model's file cannot be had.
    #[error("its model is missing from the mailbox, or was changed")]
    ModelMissing,
    /// A model is not of the settings' shape.
    #[error("its model is of another shape than its settings give")]
    WrongShape,
    /// The model on chain does not follow from the shares.
    #[error("its model is not the one that its shares give")]
    ModelSwapped,
    /// The registry's commitment is not to the model's weights.
    #[error("the registry's features or weights are not those of its model")]
    WrongTerms,
}

/// Why a step of training failed. No message holds health data or a secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The configuration cannot be used. The text says why.
    #[error("{0}")]
    Config(String),
    /// The noise would drown what there is to learn.
    #[error(
        "ε = {epsilon} is too small to learn from {people} people: the noise would drown their \
         updates. It takes about {needed} people, or a larger ε. No privacy was spent."
    )]
    TooNoisy {
        /// The ε asked for.
        epsilon: Budget,
        /// How many people there are.
        people: u32,
        /// How many it would take.
        needed: u32,
    },
    /// A federation's files fail their check against the chain.
    #[error("Federation {federation}{}: {fault}.", .round.map(|n| format!(", round {n}")).unwrap_or_default())]
    Unsound {
        /// The federation.
        federation: FederationId,
        /// The round, if it is about one.
        round: Option<u32>,
        /// What is wrong.
        fault: Fault,
    },
    /// The account has not agreed to this.
    #[error(
        "This account has not opted in to federation {0} as it stands, with that data. Run `twinmarket federation join {0}`."
    )]
    NotOptedIn(FederationId),
    /// The plan's aggregators are not the ones trusted.
    #[error("The federation's aggregators are {} and {}, and not the pair that you trust. Nothing was sent.", .0[0], .0[1])]
    OtherAggregators([Address; 2]),
    /// The plan adds no noise, and the participant needs it.
    #[error(
        "The federation adds no noise. A twin never joins such a one, and a site only with `--epsilon off`."
    )]
    NoGuarantee,
    /// The plan's δ is above the opt-in's.
    #[error(
        "The federation's δ is {0:e}, which is more than you accept. Nothing was sent. See --delta."
    )]
    DeltaTooLarge(f64),
    /// The chain asks for more releases than the plan has, as it can after a rollback.
    #[error(
        "This aggregator has already revealed as many rounds as the plan has, although the chain shows fewer. It reveals no more."
    )]
    RevealsSpent,
    /// One more round would pass the opt-in's budget.
    #[error(
        "Another round would bring ε to {needed}, past the {budget} that you opted in with. Nothing \
         was sent. Leave the federation, or join it with a larger --epsilon."
    )]
    OverBudget {
        /// The ε that the round would bring it to.
        needed: Budget,
        /// The most allowed.
        budget: Budget,
    },
    /// One more round would pass the ledger's cap.
    #[error(
        "Another round would pass this account's privacy cap. Nothing was sent. See `twinmarket twin budget`."
    )]
    OverCap,
    /// The plan's δ would pass the ledger's cap on δ.
    #[error(
        "The federation's δ would take this account's total past its cap on δ. Nothing was sent. \
         `twinmarket twin budget` shows both, and its --delta-cap changes the cap."
    )]
    OverDeltaCap,
    /// An aggregator's secrets are gone.
    #[error("This home lacks the key that the aggregator posted. Use the home that posted it.")]
    KeyMissing,
    /// An aggregator's key would keep nothing secret.
    #[error("An aggregator has posted a key that keeps nothing secret. Nothing was sent.")]
    UnusableKey,
    /// An aggregator's vault lacks what it stored for a cohort.
    #[error(
        "This aggregator's key for the cohort is not in its account's folder. The cohort is refunded at its deadline."
    )]
    CohortKeyLost,
    /// A share of a cohort's answer is not what it should be.
    #[error(
        "The share that the aggregator {0} committed to does not open, so the answer cannot be read."
    )]
    BadCohortShare(twinmarket_protocol::Address),
    /// Round after round releases nothing.
    #[error(
        "Rounds keep failing. `twinmarket federation show {0}` says why; run this again to go on."
    )]
    KeepsFailing(FederationId),
    /// The model to record a round on is not the chain's latest.
    #[error(
        "That model is not the latest one of federation {0}. A round starts from the model that the last one gave."
    )]
    NotLatestModel(FederationId),
    /// The rounds of this federation are not recorded from elsewhere.
    #[error("Federation {0} has aggregators. Run it with `twinmarket federation coordinate {0}`.")]
    NotRecorded(FederationId),
    /// The registry has only a hash of this model.
    #[error(
        "Model {0} was trained by other software, and the chain has only its hash. Ask its coordinator for the file."
    )]
    ModelElsewhere(ModelId),
    /// The chain or the contract said no.
    #[error(transparent)]
    Client(#[from] twinmarket_node_client::Error),
    /// The mailbox could not be read or written.
    #[error(transparent)]
    Mailbox(#[from] twinmarket_mailbox::Error),
    /// The privacy ledger could not be used.
    #[error(transparent)]
    Ledger(#[from] twinmarket_ledger::Error),
    /// A stored file could not be opened or written.
    #[error(transparent)]
    Vault(#[from] twinmarket_vault::Error),
    /// A model or a training setting is not valid.
    #[error(transparent)]
    Model(#[from] twinmarket_model::Error),
    /// Shares could not be made or summed.
    #[error(transparent)]
    Aggregation(#[from] twinmarket_aggregation::Error),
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
            _ => None,
        }
    }

    /// What failed its check against the chain, if that is what this is.
    pub fn fault(&self) -> Option<&Fault> {
        match self {
            Self::Unsound { fault, .. } => Some(fault),
            _ => None,
        }
    }

    /// Whether it comes from the chain's endpoint or the mailbox, and may pass by itself.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::Mailbox(_) | Self::Client(twinmarket_node_client::Error::Chain(_)))
    }
}

impl Fault {
    pub(crate) fn of(self, federation: FederationId) -> Error {
        Error::Unsound { federation, round: None, fault: self }
    }
}
