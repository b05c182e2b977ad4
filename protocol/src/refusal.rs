//! Every reason for which the contract turns a call down.

macro_rules! refusals {
    ($($name:ident => $sentence:literal,)+) => {
        /// Why the contract refused a call. Each is the Solidity error of the same name, and a
        /// refused call changes nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
        #[non_exhaustive]
        pub enum Refusal {
            $(#[doc = $sentence] #[error($sentence)] $name,)+
        }

        impl Refusal {
            /// The error's name in the contract's interface.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)+
                }
            }
        }

        #[cfg(feature = "abi")]
        impl Refusal {
            /// The four bytes that the contract reverts with.
            pub fn selector(self) -> [u8; 4] {
                use alloy_sol_types::SolError;
                match self {
                    $(Self::$name => crate::abi::IMarket::$name::SELECTOR,)+
                }
            }

            /// The refusal that this revert data stands for, if any.
            pub fn from_revert_data(data: &[u8]) -> Option<Self> {
                [$(Self::$name),+].into_iter().find(|refusal| refusal.selector() == data)
            }
        }
    };
}

refusals! {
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
    InvalidTerms => "A grant must allow some metric, kind of query and purpose, and at least one sale, and may name only terms that this contract knows.",
    InvalidQuery => "The query names a kind, metric, purpose or window that this contract does not know.",
    InvalidEpsilon => "ε must be between 0.05 and 8, in steps of 0.01.",
    InvalidDeadline => "A deadline must lie in the future, and at most 7 days ahead.",
    InvalidReason => "That is not a reason for which a seller can decline.",
    InvalidVerifyingKey => "The verifying key has the wrong length or a point that is at infinity or not on the curve.",
    NotAFieldElement => "A commitment or key is not below the modulus of the proof system's field.",
    ExpiryInPast => "The grant would already have expired. Choose a later expiry.",
    Delisted => "The owner has withdrawn this listing. Choose another.",
    WrongBuyer => "The owner's consent names another buyer. Ask the owner for a grant to your address.",
    GrantRevoked => "The owner has revoked this consent. Only a new grant from the owner reopens it.",
    GrantExpired => "The owner's consent has expired. Only a new grant from the owner reopens it.",
    QueryKindNotGranted => "The owner's consent does not cover this kind of query. Choose one that the grant lists.",
    MetricNotGranted => "The owner's consent does not cover this metric. Choose one that the grant lists.",
    PurposeNotGranted => "The owner's consent does not cover this purpose. See the purposes that the grant lists.",
    EpsilonAboveGrant => "ε is above the grant's limit for one answer. Ask for a smaller ε.",
    SaleLimitReached => "The grant has reached its limit of sales. Only a new grant from the owner allows more.",
    BudgetExhausted => "The listing's privacy budget has too little ε left. Ask for a smaller ε.",
    StaleSnapshot => "The listing has a newer snapshot than the offer names. Make the offer again.",
    WindowOutsideSnapshot => "The window reaches outside the listing's snapshot. Choose days inside its range.",
    Underpaid => "The payment is below the listing's price. Get a new quote and pay that.",
    ApprovalRequired => "The owner has not yet approved this offer. Wait, or cancel it.",
    AlreadyApproved => "The offer needs no approval, or already has it.",
    NotConfirmed => "The buyer has not confirmed this order yet.",
    AlreadyConfirmed => "The order is already confirmed. It ends when the seller settles or declines, or at its deadline.",
    AlreadySettled => "The order is already settled.",
    AlreadyRefunded => "The order is already refunded.",
    DeadlinePassed => "The order's deadline has passed. Expire it to refund the buyer.",
    DeadlineNotReached => "The order's deadline has not passed yet. Wait until it has.",
    InvalidProof => "The proof does not show that this key unlocks an honest answer to this order.",
    NothingToWithdraw => "That account has no money to withdraw.",
    TransferFailed => "The account did not accept the payment. Its money stays credited.",
    AmountTooLarge => "The amount is more than the contract can count.",
}

/// Refuses with `refusal` unless `condition` holds.
pub(crate) fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}
