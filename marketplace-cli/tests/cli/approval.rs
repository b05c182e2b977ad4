//! Offers that wait for their owner.
