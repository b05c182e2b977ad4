//! A chain's state at one block, through whichever kind of endpoint.

use twinmarket_protocol::{Address, Amount};

use crate::{
    AccountId, Error,
    call::{ALLOWANCE, Call, Estimate, RawEvent},
    ethereum, substrate,
};

pub(crate) enum Block {
    Substrate(Box<substrate::Block>),
    Ethereum(ethereum::Block),
}

/// Calls the method of the same name on the block inside.
macro_rules! forward {
    ($(async fn $name:ident(&self $(, $argument:ident: $kind:ty)*) -> $output:ty;)*) => {$(
        pub async fn $name(&self $(, $argument: $kind)*) -> Result<$output, Error> {
            match self {
                Self::Substrate(block) => block.$name($($argument),*).await,
                Self::Ethereum(block) => block.$name($($argument),*).await,
            }
        }
    )*};
}

impl Block {
    pub fn number(&self) -> u64 {
        match self {
            Self::Substrate(block) => block.number(),
            Self::Ethereum(block) => block.number,
        }
    }

    forward! {
        async fn balance(&self, address: Address) -> Amount;
        async fn balance_of(&self, id: AccountId) -> Amount;
        async fn nonce(&self, id: AccountId) -> u64;
        async fn code(&self, address: Address) -> Vec<u8>;
        async fn account_of(&self, address: Address) -> AccountId;
        async fn read(&self, contract: Address, data: &[u8]) -> Vec<u8>;
        async fn events_of(&self, contract: Address) -> Vec<RawEvent>;
        async fn estimate(&self, from: AccountId, call: Call<'_>) -> Estimate;
    }

    /// Dry-runs a call, and checks that its sender can afford it.
    pub async fn prepare(&self, from: AccountId, call: Call<'_>) -> Result<Estimate, Error> {
        let with = |fees: Amount| Amount(call.payment.0.saturating_add(fees.0));
        match self.estimate(from, call).await {
            Ok(estimate) => {
                self.check_can_pay(from, with(estimate.ceiling)).await.map(|()| estimate)
            }
            Err(Error::Rejected(cause)) => {
                // The pallet's words for an empty purse are obscure, so look for that first.
                self.check_can_pay(from, with(ALLOWANCE)).await?;
                Err(Error::Rejected(cause))
            }
            Err(other) => Err(other),
        }
    }

    pub async fn check_can_pay(&self, payer: AccountId, needed: Amount) -> Result<(), Error> {
        Error::unless_covered(payer, self.balance_of(payer).await?, needed)
    }
}
