//! Showing that the contract itself refuses a call, and that no money moves.

use std::sync::Arc;

use alloy_sol_types::SolCall;
use subxt::{
    OnlineClient, PolkadotConfig,
    backend::LegacyBackend,
    utils::{AccountId32, MultiSignature},
};
use subxt_rpcs::RpcClient;

use super::*;

impl World {
    pub async fn assert_refused(&self, from: &Account, call: impl SolCall, expected: Refusal) {
        self.assert_refused_paying(from, call, Amount::ZERO, expected).await;
    }

    /// The client names the refusal and spends nothing. Sent to the chain all the same, the call
    /// reverts, and costs its sender the fee alone.
    pub async fn assert_refused_paying(
        &self,
        from: &Account,
        call: impl SolCall,
        payment: Amount,
        expected: Refusal,
    ) {
        let (books, purse) = (self.books().await, self.balance(from).await);

        let error = self.market.send(from, &call, payment).await.unwrap_err();
        assert_eq!(error.refusal(), Some(expected), "{error}");
        assert!(error.to_string().ends_with(&format!(". [{expected:?}]")), "{error}");
        assert_eq!(self.balance(from).await, purse);

        // What follows is of the contract alone, so the usual venue is enough to show it.
        if !matches!(Venue::current(), Venue::Embedded) {
            return assert_eq!(self.books().await, books);
        }
        let failure = self.send_unchecked(from, call.abi_encode(), payment).await.unwrap_err();
        assert!(failure.contains("ContractReverted"), "{failure}");
        assert_eq!(self.books().await, books);
        assert!(purse.0 - self.balance(from).await.0 < of::<Amount>("0.005").0);
    }

    /// Sends call data with no dry run.
    pub async fn send_unchecked(
        &self,
        from: &Account,
        data: Vec<u8>,
        payment: Amount,
    ) -> Result<(), String> {
        self.send_unchecked_to(self.market.address(), from, data, payment).await
    }

    pub async fn send_unchecked_to(
        &self,
        to: Address,
        from: &Account,
        data: Vec<u8>,
        payment: Amount,
    ) -> Result<(), String> {
        let backend = LegacyBackend::builder().build(RpcClient::new(self.embedded()));
        let client = OnlineClient::<PolkadotConfig>::from_backend(Arc::new(backend)).await.unwrap();
        let (weight, deposit) = ((500_000_000_000_u64, 3_000_000_u64), 1_000_000_000_000_u128);
        let arguments = (to.0, payment.0 / 1_000_000, weight, deposit, data);
        let call = subxt::dynamic::tx("Revive", "call", arguments);

        let (sender, transactions) = (AccountId32(from.id().0), client.tx().await.unwrap());
        let mut signable =
            transactions.create_signable(&call, &sender, Default::default()).await.unwrap();
        let signature = MultiSignature::Sr25519(from.sign(&signable.signer_payload().unwrap()));
        let signed = signable.sign_with_account_and_signature(&sender, &signature).unwrap();
        let outcome = signed.submit_and_watch().await.unwrap().wait_for_finalized_success().await;
        outcome.map(drop).map_err(|error| error.to_string())
    }

    async fn books(&self) -> String {
        let evidence = self.evidence().await;
        format!("{:?} {:?}", evidence.state, evidence.balance)
    }
}
