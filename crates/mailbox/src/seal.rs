//! HPKE (RFC 9180) in base mode, with X25519, HKDF-SHA256 and ChaCha20-Poly1305.

use hkdf::Hkdf;
use hpke::{
    Deserializable, Kem as _, OpModeR, OpModeS, Serializable, aead::ChaCha20Poly1305 as Aead,
    kdf::HkdfSha256 as Kdf, kem::X25519HkdfSha256 as Kem,
};
use rand::{RngCore, rngs::OsRng};
use x25519_dalek::StaticSecret;
use zeroize::Zeroizing;

/// A key that messages are sealed to. It does not print, and is wiped when dropped.
pub struct SecretKey {
    seed: Zeroizing<[u8; 32]>,
    secret: <Kem as hpke::Kem>::PrivateKey,
    public: [u8; 32],
}

/// The encapsulated key, then the ciphertext; `None` if `recipient` is not a usable public key.
/// It opens only under the same `context`.
pub fn seal(recipient: &[u8; 32], context: &[u8], message: &[u8]) -> Option<Vec<u8>> {
    let recipient = Deserializable::from_bytes(recipient).ok()?;
    let (encapsulated_key, ciphertext) = hpke::single_shot_seal::<Aead, Kdf, Kem, _>(
        &OpModeS::Base,
        &recipient,
        context,
        message,
        &[],
        &mut OsRng,
    )
    .ok()?;
    Some([&encapsulated_key.to_bytes()[..], &ciphertext].concat())
}

impl SecretKey {
    /// How much longer a sealed message is than a plain one.
    pub const OVERHEAD: usize = 32 + 16;

    /// A new key from the operating system's randomness.
    pub fn generate() -> Self {
        let mut seed = Zeroizing::new([0; 32]);
        OsRng.fill_bytes(seed.as_mut_slice());
        Self::derive(seed)
    }

    /// The key whose [`Self::seed`] these bytes are, if they are 32.
    pub fn from_seed(seed: &[u8]) -> Option<Self> {
        Some(Self::derive(Zeroizing::new(seed.try_into().ok()?)))
    }

    fn derive(seed: Zeroizing<[u8; 32]>) -> Self {
        let (secret, public) = Kem::derive_keypair(seed.as_slice());
        Self { seed, secret, public: public.to_bytes().into() }
    }

    /// The bytes to store, encrypted.
    pub fn seed(&self) -> &[u8] {
        self.seed.as_slice()
    }

    /// The key to give to senders.
    pub fn public(&self) -> [u8; 32] {
        self.public
    }

    /// The message, if it was sealed to this key under `context` and is unchanged.
    pub fn open(&self, context: &[u8], sealed: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let (encapsulated_key, ciphertext) = sealed.split_at_checked(32)?;
        let plain = hpke::single_shot_open::<Aead, Kdf, Kem>(
            &OpModeR::Base,
            &self.secret,
            &Deserializable::from_bytes(encapsulated_key).ok()?,
            context,
            ciphertext,
            &[],
        );
        plain.ok().map(Zeroizing::new)
    }

    /// A secret for `context` that only this key and `peer`'s can derive: HKDF-SHA256 of their
    /// X25519 exchange. `None` if `peer` is a key that would make it public.
    pub fn agree(&self, peer: &[u8; 32], context: &[u8]) -> Option<Zeroizing<[u8; 32]>> {
        let own = StaticSecret::from(<[u8; 32]>::from(self.secret.to_bytes()));
        let shared =
            Some(own.diffie_hellman(&(*peer).into())).filter(|it| it.was_contributory())?;
        let mut secret = Zeroizing::new([0; 32]);
        let derived = Hkdf::<sha2::Sha256>::new(Some(b"twinmarket agreement"), shared.as_bytes());
        derived.expand(context, secret.as_mut_slice()).ok()?;
        Some(secret)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_the_key_pair_of_rfc_9180() {
        // Appendix A.2.1: ikmR and pkRm.
        let seed = "1ac01f181fdf9f352797655161c58b75c656a6cc2716dcb66372da835542e1df";
        let key = SecretKey::from_seed(&hex::decode(seed).unwrap()).unwrap();
        let public = "4310ee97d88cc1f088a5576c77ab0cf5c3ac797f3d95139c6c84b5429c59662a";
        assert_eq!(hex::encode(key.public()), public);
    }

    #[test]
    fn only_the_recipient_opens_it_and_only_in_its_context() {
        let key = SecretKey::generate();
        let sealed = seal(&key.public(), b"here", b"message").unwrap();
        assert_eq!(sealed.len(), 7 + SecretKey::OVERHEAD);
        assert_eq!(key.open(b"here", &sealed).unwrap().as_slice(), b"message");
        assert!(key.open(b"there", &sealed).is_none());
        assert!(key.open(b"here", &sealed[..20]).is_none());
        assert!(SecretKey::generate().open(b"here", &sealed).is_none());
    }

    #[test]
    fn two_keys_agree_on_a_secret_that_a_third_lacks() {
        let [first, second, third] = [(); 3].map(|()| SecretKey::generate());
        let secret = first.agree(&second.public(), b"round").unwrap();
        assert_eq!(second.agree(&first.public(), b"round").unwrap(), secret);
        assert_ne!(second.agree(&first.public(), b"other").unwrap(), secret);
        assert_ne!(third.agree(&first.public(), b"round").unwrap(), secret);
        assert!(first.agree(&[0; 32], b"round").is_none());
    }
}
