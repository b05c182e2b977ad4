//! The mailbox through which parties meet, and sealing what goes in it.
//!
//! The mailbox is trusted for nothing. A blob is named by its hash, so nobody can take a name that
//! another will need, and a changed blob shows. Whatever is private is sealed to its recipient.

mod client;
mod error;
mod objects;
mod place;
mod s3;
mod seal;
mod server;
mod store;

pub use error::Error;
pub use place::Names;
pub use seal::{SecretKey, seal};
pub use server::{Limits, Server};
pub use store::Mailbox;
