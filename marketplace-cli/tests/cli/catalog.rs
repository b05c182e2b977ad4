//! Searching the listings.
