//! The sealed file: a header, a random nonce, and XChaCha20-Poly1305 ciphertext.

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305,
    aead::{Aead, Payload},
};
use rand::{RngCore, rngs::OsRng};
use zeroize::Zeroizing;

use crate::{
    Contents,
    error::{Error, Fault},
};

const MAGIC: [u8; 4] = *b"TMSF";
const LAYOUT: u8 = 1;
const NONCE_LEN: usize = 24;

/// A 256-bit key, wiped when dropped.
#[derive(Clone)]
pub(crate) struct Key(pub(crate) Zeroizing<[u8; 32]>);

pub(crate) fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    OsRng.fill_bytes(&mut bytes);
    bytes
}

/// What follows `magic` and the layout number at the start of `file`.
pub(crate) fn strip_header(file: &[u8], magic: [u8; 4], layout: u8) -> Result<&[u8], Fault> {
    match file.strip_prefix(&magic).and_then(<[u8]>::split_first) {
        Some((&found, rest)) if found == layout => Ok(rest),
        Some((&found, _)) if found > layout => Err(Fault::TooNew),
        _ => Err(Fault::Damaged),
    }
}

/// The name is authenticated so that one file cannot be passed off as another.
fn associated_data(name: &str, version: u16) -> Vec<u8> {
    [&version.to_le_bytes(), name.as_bytes()].concat()
}

impl Key {
    pub(crate) fn random() -> Self {
        Self(Zeroizing::new(random_bytes()))
    }

    pub(crate) fn from_slice(bytes: &[u8]) -> Option<Self> {
        bytes.try_into().ok().map(|key| Self(Zeroizing::new(key)))
    }

    pub(crate) fn as_slice(&self) -> &[u8] {
        self.0.as_slice()
    }

    fn cipher(&self) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new(self.0.as_ref().into())
    }

    pub(crate) fn seal(&self, name: &str, version: u16, msg: &[u8]) -> Result<Vec<u8>, Error> {
        let nonce: [u8; NONCE_LEN] = random_bytes();
        let payload = Payload { msg, aad: &associated_data(name, version) };
        let sealed = self.cipher().encrypt(&nonce.into(), payload).map_err(|_| Error::TooLarge)?;
        Ok([&MAGIC[..], &[LAYOUT], &version.to_le_bytes(), &nonce, &sealed].concat())
    }

    pub(crate) fn open(&self, name: &str, file: &[u8]) -> Result<Contents, Fault> {
        let rest = strip_header(file, MAGIC, LAYOUT)?;
        let (version, rest) = rest.split_first_chunk().ok_or(Fault::Damaged)?;
        let (nonce, msg) = rest.split_first_chunk::<NONCE_LEN>().ok_or(Fault::Damaged)?;
        let version = u16::from_le_bytes(*version);
        let payload = Payload { msg, aad: &associated_data(name, version) };
        let bytes = self.cipher().decrypt(nonce.into(), payload).map_err(|_| Fault::Damaged)?;
        Ok(Contents { version, bytes: Zeroizing::new(bytes) })
    }
}
