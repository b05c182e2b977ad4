//! Ethereum's keystore file: Web3 Secret Storage, version 3.

use aes::cipher::{KeyIvInit, StreamCipher};
use alloy_primitives::keccak256;
use rand::{Rng, rngs::OsRng};
use serde::{Deserialize, Serialize};
use serde_json::json;
use zeroize::Zeroizing;

use crate::{Error, EthereumKey};

const VERSION: u64 = 3;
const CIPHER: &str = "aes-128-ctr";
const PRF: &str = "hmac-sha256";
const KEY_LEN: u32 = 32;
/// geth's own cost, which takes 256 MiB.
const SCRYPT_N: u64 = 1 << 18;
const SCRYPT_R: u32 = 8;
/// Four times that, and ten times the usual rounds: a file cannot ask for all the memory or the day.
const MOST_SCRYPT_WORK: u128 = 4 * SCRYPT_N as u128 * SCRYPT_R as u128;
/// scrypt hashes the salt once for each 32 of 128 × r × p bytes, whatever `n` is.
const MOST_LANES: u128 = 1 << 10;
const LONGEST_SALT: usize = 1 << 10;
const MOST_ROUNDS: u32 = 10_000_000;

#[derive(Deserialize)]
struct File {
    version: u64,
    // ethers and MyEtherWallet write it with a capital.
    #[serde(alias = "Crypto")]
    crypto: Crypto,
    address: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Crypto {
    cipher: String,
    cipherparams: CipherParams,
    #[serde(with = "hex")]
    ciphertext: [u8; 32],
    kdf: String,
    kdfparams: KdfParams,
    #[serde(with = "hex")]
    mac: [u8; 32],
}

#[derive(Serialize, Deserialize)]
struct CipherParams {
    #[serde(with = "hex")]
    iv: [u8; 16],
}

/// scrypt's are `n`, `r` and `p`, and PBKDF2's `c` and `prf`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct KdfParams {
    dklen: u32,
    #[serde(with = "hex")]
    salt: Vec<u8>,
    n: u64,
    r: u32,
    p: u32,
    #[serde(skip_serializing)]
    c: u32,
    #[serde(skip_serializing)]
    prf: String,
}

impl EthereumKey {
    /// The key in a keystore file, as geth, Foundry and most wallets write one.
    pub fn from_keystore(json: &str, password: &str) -> Result<Self, Error> {
        let file: File = serde_json::from_str(json)
            .map_err(|_| Error::KeyFile("it is damaged, or is not a keystore file of version 3"))?;
        if (file.version, file.crypto.cipher.as_str()) != (VERSION, CIPHER) {
            return Err(Error::KeyFile("only version 3 with aes-128-ctr is supported"));
        }
        let Crypto { cipherparams, ciphertext, kdf, kdfparams, mac, .. } = &file.crypto;
        let stretched = stretch(password, kdf, kdfparams)?;
        if mac_of(&stretched, ciphertext) != *mac {
            return Err(Error::KeyFile("the password is wrong, or the file is damaged"));
        }
        let key = Self::from_secret(&apply_cipher(&stretched, cipherparams, ciphertext));
        // The MAC leaves out the IV, so only the address shows damage to that.
        let is_named = |key: &Self| {
            let own = hex::encode(key.address().0);
            file.address.is_none_or(|it| it.trim_start_matches("0x").eq_ignore_ascii_case(&own))
        };
        key.filter(is_named).ok_or(Error::KeyFile("its key is not that of its address"))
    }

    /// The key as a keystore file.
    pub fn to_keystore(&self, password: &str) -> Result<String, Error> {
        let salt = OsRng.r#gen::<[u8; 32]>().into();
        let kdfparams = KdfParams {
            dklen: KEY_LEN,
            salt,
            n: SCRYPT_N,
            r: SCRYPT_R,
            p: 1,
            ..Default::default()
        };
        let (kdf, cipherparams) = ("scrypt".to_owned(), CipherParams { iv: OsRng.r#gen() });
        let stretched = stretch(password, &kdf, &kdfparams)?;
        let ciphertext = *apply_cipher(&stretched, &cipherparams, &self.secret());
        let mac = mac_of(&stretched, &ciphertext);
        let crypto =
            Crypto { cipher: CIPHER.into(), cipherparams, ciphertext, kdf, kdfparams, mac };
        let address = hex::encode(self.address().0);
        Ok(json!({ "version": VERSION, "id": uuid(), "address": address, "crypto": crypto })
            .to_string())
    }
}

/// A longer `dklen` only adds bytes that the format never uses.
fn stretch(password: &str, kdf: &str, params: &KdfParams) -> Result<Zeroizing<[u8; 32]>, Error> {
    const UNUSABLE: Error = Error::KeyFile("its key derivation is unknown, invalid or too costly");
    let KdfParams { dklen, ref salt, n, r, p, c, ref prf } = *params;
    let (password, mut key) = (password.as_bytes(), Zeroizing::new([0; 32]));
    let lanes = u128::from(r) * u128::from(p);
    let is_affordable = lanes <= MOST_LANES && u128::from(n) * lanes <= MOST_SCRYPT_WORK;
    match kdf {
        _ if dklen < KEY_LEN || salt.len() > LONGEST_SALT => return Err(UNUSABLE),
        "scrypt" if n.is_power_of_two() && is_affordable => {
            let cost = scrypt::Params::new(n.ilog2() as u8, r, p, key.len()).or(Err(UNUSABLE))?;
            scrypt::scrypt(password, salt, &cost, key.as_mut_slice()).or(Err(UNUSABLE))?;
        }
        "pbkdf2" if prf == PRF && (1..=MOST_ROUNDS).contains(&c) => {
            pbkdf2::pbkdf2_hmac::<sha2::Sha256>(password, salt, c, key.as_mut_slice());
        }
        _ => return Err(UNUSABLE),
    }
    Ok(key)
}

fn mac_of(stretched: &[u8; 32], ciphertext: &[u8; 32]) -> [u8; 32] {
    keccak256(Zeroizing::new([&stretched[16..], ciphertext].concat())).0
}

fn apply_cipher(
    stretched: &[u8; 32],
    params: &CipherParams,
    text: &[u8; 32],
) -> Zeroizing<[u8; 32]> {
    let mut text = Zeroizing::new(*text);
    ctr::Ctr128BE::<aes::Aes128>::new(stretched[..16].into(), &params.iv.into())
        .apply_keystream(text.as_mut_slice());
    text
}

/// A random UUID (RFC 9562), which other wallets require of a file.
fn uuid() -> String {
    let mut bytes: [u8; 16] = OsRng.r#gen();
    (bytes[6], bytes[8]) = (0x40 | bytes[6] & 0x0F, 0x80 | bytes[8] & 0x3F);
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex::encode(&bytes[part])).join("-")
}
