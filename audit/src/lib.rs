//! Replays the market's log and checks it against the contract.
