//! An untrusted store of blobs, and sealing them to a recipient.
