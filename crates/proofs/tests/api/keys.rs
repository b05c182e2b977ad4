//! The keys as they are stored and as the contract reads them.

use ark_bn254::{Bn254, Fq, Fq2, Fr, G1Affine, G2Affine};
use ark_ec::{CurveGroup, pairing::Pairing};
use ark_ff::{PrimeField, Zero};
use twinmarket_proofs::{Error, ProvingKey, Verifier, setup};
use twinmarket_protocol::{Metric, Statistic, VerifyingKey};

use crate::fixtures::*;

/// Reads the bytes as `VerifyingKey` documents them, with none of the crate's own decoding.
#[test]
fn key_and_proof_satisfy_the_contracts_equation() {
    let word = |bytes: &[u8], index: usize| Fq::from_be_bytes_mod_order(&bytes[32 * index..][..32]);
    let g1 = |bytes: &[u8]| G1Affine::new(word(bytes, 0), word(bytes, 1));
    let g2 = |bytes: &[u8]| {
        let pair = |index| Fq2::new(word(bytes, index + 1), word(bytes, index));
        G2Affine::new(pair(0), pair(2))
    };
    let (statement, proof) = *PROVEN;
    let (key, proof) = (KEY.verifying_key().0, proof.0);

    let scalars = statement.public_inputs().map(|x| Fr::from_be_bytes_mod_order(&x.to_bytes()));
    let terms = key[512..].chunks(64).zip(scalars).map(|(point, scalar)| g1(point) * scalar);
    let inputs = terms.fold(g1(&key[448..]), |total, term| (total + term).into_affine());
    let product = Bn254::multi_pairing(
        [g1(&proof), g1(&key), inputs, g1(&proof[192..])],
        [g2(&proof[64..]), g2(&key[64..]), g2(&key[192..]), g2(&key[320..])],
    );
    assert!(product.is_zero());
}

#[test]
fn a_stored_key_still_proves() {
    let key = ProvingKey::from_bytes(&KEY.to_bytes()).unwrap();
    assert_eq!(key.verifying_key(), KEY.verifying_key());

    let opening = sample();
    let statement = statement(&opening, request(Statistic::Sum, Metric::Phq9, 0, 299));
    assert!(VERIFIER.verify(&statement, &key.prove(&opening, &statement).unwrap()));
}

#[test]
fn another_setup_has_other_keys() {
    let other = setup().unwrap().verifying_key();
    let (statement, proof) = *PROVEN;
    assert!(!Verifier::new(&other).unwrap().verify(&statement, &proof));
}

#[test]
fn a_damaged_proving_key_is_refused() {
    let bytes = KEY.to_bytes();
    let refusal = |bytes: &[u8]| ProvingKey::from_bytes(bytes).unwrap_err();
    let malformed = Error::Malformed("proving key");
    for length in [0, 1, 2, 500, bytes.len() / 2, bytes.len() - 1] {
        assert_eq!(refusal(&bytes[..length]), malformed);
    }
    assert_eq!(refusal(&[bytes.as_slice(), &[0]].concat()), malformed);
    for index in [40, bytes.len() / 2, bytes.len() - 1] {
        let mut damaged = bytes.clone();
        damaged[index] ^= 1;
        assert_eq!(refusal(&damaged), malformed);
    }
    assert_eq!(refusal(&[0, 3]), Error::UnknownVersion { what: "proving key", version: 3 });
}

#[test]
fn a_well_formed_key_that_does_not_fit_gives_no_proof() {
    let mut bytes = KEY.to_bytes();
    // β in G1 takes the place of the A query's first point.
    let beta = 2 + VerifyingKey::LEN;
    bytes.copy_within(beta..beta + 64, beta + 128);
    let key = ProvingKey::from_bytes(&bytes).unwrap();

    let opening = sample();
    let statement = statement(&opening, request(Statistic::Sum, Metric::Steps, 0, 9));
    assert_eq!(key.prove(&opening, &statement), Err(Error::WrongProvingKey));
}

#[test]
fn a_verifying_key_with_a_bad_or_infinite_point_is_refused() {
    let starts = [0, 64, 192, 320, 448, 512, 576, 640, 704, 768, 832, 896];
    for point in starts.windows(2) {
        let (mut off_curve, mut infinite) = (KEY.verifying_key(), KEY.verifying_key());
        off_curve.0[point[1] - 1] ^= 1;
        infinite.0[point[0]..point[1]].fill(0);
        for key in [off_curve, infinite] {
            assert_eq!(Verifier::new(&key).unwrap_err(), Error::Malformed("verifying key"));
        }
    }
}
