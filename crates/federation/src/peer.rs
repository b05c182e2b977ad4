//! What one aggregator hears from the other, in training and in cohorts alike.

use alloy_primitives::keccak256;
use twinmarket_mailbox::Mailbox;
use twinmarket_protocol::Address;

use crate::{
    Error,
    signed::{Kind, Signed},
};

/// The other aggregator's half of the checks, in a place that anyone can add to.
pub(crate) struct PeerChecks {
    pub place: String,
    pub peer: Address,
    pub kind: Kind,
    pub context: [u8; 32],
    pub most_blobs: usize,
    pub longest: u64,
}

impl PeerChecks {
    /// What `open` makes of the first body that the peer has signed and that it takes. This
    /// aggregator's `own` blob lies in the same place, and is not reported as skipped.
    pub async fn find<T>(
        &self,
        mailbox: &Mailbox,
        own: &[u8],
        open: impl Fn(&[u8]) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let own = keccak256(own).0;
        let mut names = mailbox.names(&self.place, self.most_blobs).await?.hashes;
        names.retain(|name| *name != own);
        let open_if_peers = |blob: &[u8]| {
            let signed = Signed::read(blob)?;
            let receipt = signed.receipt();
            let is_peers =
                receipt.sender() == self.peer && receipt.is_valid(self.kind, &self.context);
            is_peers.then(|| open(&signed.body))?
        };
        Ok(mailbox.search(&self.place, &names, self.longest, open_if_peers).await?)
    }
}
