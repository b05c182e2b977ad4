//! Every reason for which a contract turns a call down.

macro_rules! refusals {
    ($($interface:ident { $($name:ident => $sentence:literal,)+ })+) => {
        /// Why a contract refused a call. Each is the Solidity error of the same name, and a
        /// refused call changes nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
        #[non_exhaustive]
        pub enum Refusal {
            $($(#[doc = $sentence] #[error($sentence)] $name,)+)+
        }

        impl Refusal {
            /// The error's name in the contract's interface.
            pub fn name(self) -> &'static str {
                match self {
                    $($(Self::$name => stringify!($name),)+)+
                }
            }
        }

        #[cfg(feature = "abi")]
        impl Refusal {
            /// The four bytes that the contract reverts with.
            pub fn selector(self) -> [u8; 4] {
                use alloy_sol_types::SolError;
                match self {
                    $($(Self::$name => crate::abi::$interface::$name::SELECTOR,)+)+
                }
            }

            /// The refusal that this revert data stands for, if any.
            pub fn from_revert_data(data: &[u8]) -> Option<Self> {
                [$($(Self::$name,)+)+].into_iter().find(|refusal| refusal.selector() == data)
            }
        }
    };
}

refusals! {
    IMarket {
        UnknownListing => "There is no such listing. Check the number against the catalog.",
        UnknownGrant => "There is no such grant. Check the number against the listing's grants.",
        UnknownOrder => "There is no such order. Check the number against your offers.",
        NotOwner => "Only the listing's owner may do that. Use the owner's account.",
        NotRelayer => "Only the listing's relayer or owner may do that. Use the owner's account.",
        NotBuyer => "Only the order's buyer may do that. Use the account that made the offer.",
        InvalidSnapshot => "A snapshot covers 1 to 366 days, and its quality is 0 to 100 in steps of 5.",
        InvalidRelayer => "A relayer cannot be the zero address.",
        InvalidPrice => "A base price must be above 0 and at most 1,000,000,000,000 tokens.",
        InvalidBudget => "A listing's budget must be between ε = 0.05 and ε = 10,000.",
        InvalidTerms => "A grant must allow some metric or feature, kind of query and purpose, and at least one sale, and may name only terms that this contract knows.",
        InvalidQuery => "The query names a kind, metric, purpose or window that this contract does not know.",
        InvalidEpsilon => "ε must be between 0.05 and 8, in steps of 0.01. A score has none.",
        InvalidDeadline => "A deadline must lie in the future, and at most 7 days ahead.",
        InvalidReason => "That is not a reason for which a seller can decline.",
        InvalidVerifyingKey => "The verifying key has the wrong length or a point that is at infinity or not on the curve.",
        NotAFieldElement => "A commitment or key is not below the modulus of the proof system's field.",
        ExpiryInPast => "The grant would already have expired. Choose a later expiry.",
        Delisted => "The owner has withdrawn this listing, for good.",
        WrongBuyer => "The owner's consent names another buyer. Ask the owner for a grant to your address.",
        GrantRevoked => "The owner has revoked this consent. Only a new grant from the owner reopens it.",
        GrantExpired => "The owner's consent has expired. Only a new grant from the owner reopens it.",
        QueryKindNotGranted => "The owner's consent does not cover this kind of query. Choose one that `twinmarket listing show` gives.",
        MetricNotGranted => "The owner's consent does not cover this metric. Choose one that `twinmarket listing show` gives.",
        ModelNotGranted => "The owner's consent does not name this model. Choose one that `twinmarket listing show` gives.",
        FeatureNotGranted => "The model or table reads a feature that the owner's consent does not cover. Ask the owner for a wider grant.",
        ModelNotProvable => "The model is of another shape than the circuit runs, so its answers cannot be sold. Choose another.",
        WrongModelTerms => "The offer's features or weights are not those of the model in the registry.",
        PurposeNotGranted => "The owner's consent does not cover this purpose. `twinmarket listing show` gives those that it does.",
        EpsilonAboveGrant => "ε is above the grant's limit for one answer, which `twinmarket listing show` gives. Ask for a smaller ε.",
        SaleLimitReached => "The grant has reached its limit of sales. Only a new grant from the owner allows more.",
        BudgetExhausted => "The listing's privacy budget has too little ε left. Ask for a smaller ε.",
        StaleSnapshot => "The listing has a newer snapshot than the one named. Start again from the new one.",
        WindowOutsideSnapshot => "The window reaches outside the listing's snapshot. Choose days inside its range.",
        Underpaid => "The payment, or --max-price, is below the listing's price. Get a new quote and pay that.",
        ApprovalRequired => "The owner has not yet approved this offer. Wait, or cancel it.",
        AlreadyApproved => "The offer needs no approval, or already has it.",
        NotConfirmed => "The buyer has not confirmed this order yet.",
        AlreadyConfirmed => "The order is already confirmed. It ends when the seller settles or declines, or at its deadline.",
        AlreadySettled => "The order is already settled.",
        AlreadyRefunded => "The order is already refunded.",
        DeadlinePassed => "The order's deadline has passed. Expire it to refund the buyer.",
        DeadlineNotReached => "The order's deadline has not passed yet. Wait until it has.",
        InvalidProof => "The proof does not show that this key unlocks an honest answer to this order.",
        InvalidBatch => "A batch holds 1 to 32 settlements.",
        NothingToWithdraw => "That account has no money to withdraw.",
        TransferFailed => "The account did not accept the payment. Its money stays credited.",
        AmountTooLarge => "The amount is more than the contract can count.",
        UnknownSubscription => "There is no such subscription. Check the number with `twinmarket subscription list`.",
        InvalidSubscription => "A subscription is for 1 to 1,000 answers, and its period is from a minute to 366 days, or 1 to 12 months.",
        SubscriptionOver => "The subscription has been ended, or has no answer left.",
        NotDue => "The subscription's next period has not begun. Wait until it has.",
        LastOrderUnconfirmed => "The subscription's last order is still unconfirmed. Collect or cancel it first.",
        OtherQuestion => "A subscription's orders keep the same grant, question, ε and purpose.",
        NonceReused => "Each order of a subscription needs a fresh nonce.",
        NotAParty => "Only the subscription's buyer, or the listing's owner or relayer, may end it.",
        NotOperator => "Only the market's operator may do that. Use the account that deployed it.",
        InvalidName => "A name is up to 64 bytes of visible text on one line, with no space at either end.",
        NotRegistered => "That needs a buyer in the operator's register, and this one is not. `twinmarket buyer list` shows who is.",
        OwnSnapshot => "A listing's owner and relayer cannot vouch for its snapshot.",
        NotAttested => "That account does not vouch for this in the listing's snapshot. `twinmarket attestation list` shows who vouches for what.",
        UnknownCohort => "There is no such cohort. Check the number with `twinmarket cohort list`.",
        InvalidCohort => "A cohort needs two different aggregators, a minimum size of 2 or more, a maximum from that to 20,000, a quality of at most 100, and for a histogram 2 to 32 bins.",
        NotCohortAggregator => "Only the two aggregators that the cohort names may do that. Use one's account.",
        InvalidCohortKey => "An aggregator's key for a cohort cannot be zero, or the other aggregator's.",
        AlreadyPosted => "This aggregator has already posted that for the cohort, and it cannot be changed.",
        CohortKeysMissing => "An aggregator has not posted its key yet. Each runs `twinmarket cohort aggregate`.",
        AggregatorsNotGranted => "The owner's consent does not name this pair of aggregators.",
        QualityTooLow => "The listing's quality is below the least that the cohort asks for.",
        EnrolmentClosed => "The cohort is full, or the time to enrol has passed.",
        AlreadyEnrolled => "That owner is already in the cohort.",
        NotEnrolled => "That owner has no open place in the cohort.",
        TallyTooLarge => "A tally cannot count more reports than there are members.",
        NotAccepted => "The proof does not show that the aggregators accepted this member's report.",
        CohortStillRuns => "The cohort has not come that far yet. Wait until it has.",
        CohortOver => "The cohort is past that.",
    }
    IMarket2 {
        ReversedClamp => "A clamp's low end must be below its high end, as in 0:25000.",
        OutsideRange => "A clamp, threshold, tier or edge must lie inside the metric's range.",
        TiersOutOfOrder => "Each tier must start above the one before it, as in 7000:3,10000:5.",
        InvalidTiers => "A question has one to three tiers, of 0 to 65,535 points each, and one must earn some.",
        MonthExhausted => "A month that the question reads has too little of the listing's budget left. Ask about other months, or for a smaller ε.",
        InvalidCoverage => "Coverage needs a floor for some metric, and none above the snapshot's number of days.",
        NoPredecessor => "There is no market of the first generation to succeed, or to move a listing from.",
        StillListed => "A listing must be withdrawn from the earlier market before it moves.",
        AlreadyMoved => "That listing has already moved to this market.",
        EdgesOutOfOrder => "Bands need one edge or more, each above the one before it, as in 40,60.",
        TableTooLarge => "A table has at most 31 edges in a list, and 256 totals: for each group, one for each bin or two for a mean or share. Use fewer bands.",
        NotSeated => "A report for a table needs a seat in its cohort.",
        TooFewSeats => "Nobody reports until the cohort's minimum number of seats is taken.",
    }
    IFederation {
        UnknownFederation => "There is no such federation. Check the number with `twinmarket federation list`.",
        UnknownRound => "The federation has no such round.",
        UnknownModel => "There is no such model. Check the number with `twinmarket model list`.",
        NotCoordinator => "Only the federation's coordinator may do that. Use the coordinator's account.",
        NotAggregator => "Only the two aggregators that the federation names may do that. Use one's account.",
        NotInvited => "The federation is by invitation. Ask its coordinator to invite your address.",
        NotMember => "That account is neither enrolled in the federation nor invited to it.",
        InvalidPlan => "A federation needs two different aggregators, a feature, a round, a minimum of one report or more, and rounds of at most 30 days.",
        InvalidKey => "An aggregator's key cannot be zero, or the other aggregator's.",
        InvalidTally => "A tally names its list, counts no more reports than there are members, and commits to a share exactly when there are enough.",
        AlreadyInvited => "That account is already invited.",
        AlreadyJoined => "That account has already joined the federation, or has left or been removed, which is for good.",
        KeyAlreadyPosted => "This aggregator has already posted its key, which cannot be changed.",
        TallyAlreadyPosted => "This aggregator has already committed to its tally, which cannot be changed.",
        RecordedOnly => "This federation is run by other software and only recorded here. It has no members or aggregators, and its model cannot be sold.",
        AggregatorsNotReady => "An aggregator has not posted its key yet. Each runs `twinmarket federation aggregate`.",
        TooFewMembers => "Fewer participants have joined than a round needs. Wait for more.",
        AllRoundsSpent => "Every round of the plan has been released. Finish the federation.",
        WrongRound => "That is not the number of the next round.",
        RoundStillOpen => "The latest round has not ended yet. Wait until it has.",
        RoundClosed => "The round has moved on, and what it records cannot be changed.",
        RoundNotReleased => "The aggregators have not agreed on this round's reports.",
        RoundNotOverdue => "The round still has time. Wait until it has run out.",
        AlreadyFinished => "The federation has ended.",
    }
}

/// Refuses with `refusal` unless `condition` holds.
pub fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}
