//! What can go wrong between a wallet and the contract.

use twinmarket_protocol::{Address, Amount, Refusal};

use crate::{AccountId, pool::LIFETIME_BLOCKS};

/// Why a call, a read or a keystore operation failed. No message holds a secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The contract turned the call down.
    #[error("{0} [{name}]", name = .0.name())]
    Refused(Refusal),
    /// The account cannot pay.
    #[error(
        "Too little money: {account} has a balance of {balance} and this needs about {needed} with \
         fees. Send it the difference with `twinmarket wallet transfer`."
    )]
    InsufficientFunds {
        /// Who was to pay.
        account: Address,
        /// What they can spend.
        balance: Amount,
        /// What the call costs at most.
        needed: Amount,
    },
    /// The amount is finer than the chain's smallest unit.
    #[error("This chain counts in steps of {0}. Use an amount with fewer decimals.")]
    AmountTooFine(Amount),
    /// The chain would not run the transaction, or ran it and it failed.
    #[error("The chain rejected the transaction: {0}.")]
    Rejected(String),
    /// The chain could not be reached, or its reply made no sense.
    #[error("{0}")]
    Chain(String),
    /// The endpoint is not on the chain that was expected.
    #[error("That node is on another chain than the deployment file's. Check --chain.")]
    OtherChain,
    /// An Ethereum endpoint does not show the chain's genesis.
    #[error(
        "This Ethereum endpoint cannot say which chain it is on. Deploy through a node's ws:// URL, \
         and load the file with `twinmarket init --deployment FILE` first."
    )]
    UnnamedChain,
    /// A Substrate account cannot send through Ethereum JSON-RPC.
    #[error(
        "A Substrate account cannot send through Ethereum JSON-RPC. Give --chain a node's ws:// URL, \
         or use an account from `twinmarket wallet new NAME --ethereum`."
    )]
    NeedsSubstrateNode,
    /// An Ethereum account cannot pay a Substrate account that the chain has not mapped.
    #[error(
        "An Ethereum account cannot pay {0} until the chain has mapped it to an address. Fund it from \
         a Substrate account first."
    )]
    Unmapped(AccountId),
    /// There is no such contract that this version can use at the address.
    #[error(
        "{address} does not run a {name} contract that this twinmarket knows. Check the chain, or upgrade."
    )]
    UnknownContract {
        /// Where it was looked for.
        address: Address,
        /// Which contract.
        name: &'static str,
    },
    /// The market is of the first generation, which lacks what is named.
    #[error(
        "{0} needs the newer market. Its operator deploys that with `twinmarket market upgrade`, \
         the same command then takes each home there, and an owner follows with \
         `twinmarket listing move ID`."
    )]
    NeedsNewerMarket(String),
    /// The entries that the chain gave are not the ones that the contract hashed.
    #[error("The log is broken: {0}. This chain endpoint cannot be trusted.")]
    BrokenLog(String),
    /// The node has thrown away the blocks or events that the log is read from.
    #[error(
        "This node no longer has the events of block {0}, so the log cannot be read whole. Use an archive node."
    )]
    Pruned(u64),
    /// The endpoint leaves some entries out, as Ethereum JSON-RPC does on other runtimes than ours.
    #[error(
        "This endpoint shows only the events of Ethereum transactions, so the log cannot be read \
         whole. Give --chain an archive node's ws:// URL."
    )]
    PartialLog,
    /// The keystore has no such account.
    #[error("There is no account named {0:?}. See `twinmarket wallet list`.")]
    UnknownAccount(String),
    /// The keystore already has this name or this key.
    #[error("The account {0:?} already exists. Use it, or make one with another name and key.")]
    AccountExists(String),
    /// The name could not be a folder's on every system.
    #[error("An account's name is 1 to 40 letters, digits, `-` and `_`, starting with a letter.")]
    InvalidName,
    /// The text is not a BIP-39 phrase.
    #[error("That is not a BIP-39 recovery phrase: {0}. Check each word and their order.")]
    InvalidPhrase(String),
    /// The account was imported from a keystore file.
    #[error("This account has no recovery phrase. Save it with `twinmarket wallet export`.")]
    NoPhrase,
    /// An Ethereum keystore file does not open.
    #[error("Cannot open the keystore file: {0}.")]
    KeyFile(&'static str),
    /// A keystore file could not be opened or written.
    #[error(transparent)]
    Vault(#[from] twinmarket_vault::Error),
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl Error {
    /// The contract's refusal, if that is what this is.
    pub fn refusal(&self) -> Option<Refusal> {
        match self {
            Self::Refused(refusal) => Some(*refusal),
            _ => None,
        }
    }

    /// subxt wraps a cause in a prefix for each layer that it crosses; only the last part helps.
    pub(crate) fn chain(cause: impl std::fmt::Display) -> Self {
        let text = cause.to_string();
        match text.rsplit_once("client error: ") {
            Some((_, innermost)) => Self::Chain(innermost.to_owned()),
            None => Self::Chain(format!("Cannot use the chain: {text}")),
        }
    }

    pub(crate) fn lost_sight(sender: AccountId, nonce: u64, cause: impl std::fmt::Display) -> Self {
        let outlook = if sender.is_ethereum() {
            format!(
                "at any time. Do not pay again until it has, or another of this account's transactions is final with its nonce, {nonce}"
            )
        } else {
            format!(
                "in the next {LIFETIME_BLOCKS} blocks. Do not pay again until it has or they have passed"
            )
        };
        Self::Chain(format!(
            "Lost sight of a transaction, which may still land {outlook}. The cause: {cause}"
        ))
    }

    pub(crate) fn unless_covered(
        payer: AccountId,
        balance: Amount,
        needed: Amount,
    ) -> Result<(), Self> {
        let account = payer.address();
        if balance < needed {
            Err(Self::InsufficientFunds { account, balance, needed })
        } else {
            Ok(())
        }
    }

    pub(crate) fn unreadable(what: &str) -> Self {
        Self::Chain(format!("The chain's reply is not a valid {what}."))
    }
}
