//! Both sides of a sale, the mailbox and the privacy ledger.
