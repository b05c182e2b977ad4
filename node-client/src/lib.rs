//! Wallet keys and a typed client for the market contract.
