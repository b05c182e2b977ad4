//! The `federation` contract: the rounds of federated training, and the registry of models.
//!
//! This file is the ink! layer. It names the messages of `crates/protocol/IFederation.sol`; the rules are
//! `twinmarket_protocol::federation`'s. The contract holds no money and has no operator.
#![no_std]
#![no_main]

extern crate alloc;

mod abi;
mod storage;

#[ink::contract]
mod federation {
    use ink::sol::FixedBytes;
    use twinmarket_common::{
        abi::{Revert, address, reply},
        host,
    };
    use twinmarket_protocol::{
        FederationId, ModelId, Refusal, Scalar,
        abi::IFederation as sol,
        federation::{Action, Books},
    };

    use crate::{abi, storage::Storage};

    /// The contract's storage.
    #[ink(storage)]
    #[derive(Default)]
    pub struct Federations {
        storage: Storage,
    }

    impl Federations {
        /// Starts with no federation.
        #[ink(constructor)]
        pub fn new() -> Self {
            Self::default()
        }

        /// Starts a federation that the caller coordinates.
        #[ink(message)]
        pub fn create(&mut self, plan: abi::Plan, model: FixedBytes<32>) -> Result<u64, Revert> {
            let FederationId(number) = self.storage.next_federation();
            self.act(number, Action::Create { plan: plan.checked()?, model: *model })?;
            Ok(number)
        }

        /// Agrees to aggregate, with the key that the caller's shares are sealed to.
        #[ink(message, name = "postKey")]
        pub fn post_key(&mut self, federation: u64, key: FixedBytes<32>) -> Result<(), Revert> {
            self.act(federation, Action::PostKey { key: *key })
        }

        /// Lets an account join.
        #[ink(message)]
        pub fn invite(&mut self, federation: u64, account: Address) -> Result<(), Revert> {
            self.act(federation, Action::Invite { account: address(account) })
        }

        /// Enrols the caller from the next round on.
        #[ink(message)]
        pub fn join(&mut self, federation: u64) -> Result<(), Revert> {
            self.act(federation, Action::Join)
        }

        /// Takes a participant out from the next round on, at its own or the coordinator's wish.
        #[ink(message)]
        pub fn remove(&mut self, federation: u64, account: Address) -> Result<(), Revert> {
            self.act(federation, Action::Remove { account: address(account) })
        }

        /// Opens the next round on the latest model.
        #[ink(message, name = "openRound")]
        pub fn open_round(&mut self, federation: u64, round: u32) -> Result<(), Revert> {
            self.act(federation, Action::OpenRound { round })
        }

        /// Commits to a round's accepted reports and to a share of their sum.
        #[ink(message, name = "postTally")]
        pub fn post_tally(
            &mut self,
            federation: u64,
            round: u32,
            tally: abi::Tally,
        ) -> Result<(), Revert> {
            self.act(federation, Action::PostTally { round, tally: tally.checked()? })
        }

        /// Names the model that a released round gives.
        #[ink(message, name = "completeRound")]
        pub fn complete_round(
            &mut self,
            federation: u64,
            round: u32,
            model: FixedBytes<32>,
        ) -> Result<(), Revert> {
            self.act(federation, Action::CompleteRound { round, model: *model })
        }

        /// Gives up an overdue round.
        #[ink(message, name = "abandonRound")]
        pub fn abandon_round(&mut self, federation: u64, round: u32) -> Result<(), Revert> {
            self.act(federation, Action::AbandonRound { round })
        }

        /// Ends the federation, and registers its latest model.
        #[ink(message)]
        pub fn finish(
            &mut self,
            federation: u64,
            commitment: FixedBytes<32>,
        ) -> Result<(), Revert> {
            self.act(federation, Action::Finish { commitment: Scalar::from_bytes(*commitment)? })
        }

        /// The version of the interface and the storage.
        #[ink(message)]
        pub fn version(&self) -> u32 {
            twinmarket_protocol::abi::VERSION
        }

        /// The time by which deadlines are judged.
        #[ink(message)]
        pub fn clock(&self) -> u64 {
            host::now().0
        }

        /// The counts and the end of the log.
        #[ink(message)]
        pub fn totals(&self) {
            reply::<sol::totalsCall>(self.storage.totals)
        }

        /// A federation.
        #[ink(message, name = "getFederation")]
        pub fn get_federation(&self, federation: u64) -> Result<(), Revert> {
            let found = self.storage.federation(FederationId(federation));
            reply::<sol::getFederationCall>(found.ok_or(Refusal::UnknownFederation)?)
        }

        /// An account's standing in a federation.
        #[ink(message, name = "getMember")]
        pub fn get_member(&self, federation: u64, account: Address) {
            reply::<sol::getMemberCall>(
                self.storage.member(FederationId(federation), address(account)),
            )
        }

        /// A round.
        #[ink(message, name = "getRound")]
        pub fn get_round(&self, federation: u64, round: u32) -> Result<(), Revert> {
            let found = self.storage.round(FederationId(federation), round);
            reply::<sol::getRoundCall>(found.ok_or(Refusal::UnknownRound)?)
        }

        /// A finished model.
        #[ink(message, name = "getModel")]
        pub fn get_model(&self, model: u32) -> Result<(), Revert> {
            let found = self.storage.models.get(ModelId(model));
            reply::<sol::getModelCall>(found.ok_or(Refusal::UnknownModel)?)
        }

        fn act(&mut self, federation: u64, action: Action) -> Result<(), Revert> {
            Ok(self.storage.act(FederationId(federation), action)?)
        }
    }
}
