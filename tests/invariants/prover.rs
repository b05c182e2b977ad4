//! Real Groth16 proofs for a circuit of one constraint, which holds for any inputs.
//!
//! The contract sees only a verifying key, so it does the same work as for our circuits, and a
//! proof takes milliseconds. `tests/market` uses the circuits themselves.

use std::sync::LazyLock;

use ark_bn254::{Bn254, Fq, Fr, G1Affine, G2Affine};
use ark_ff::{BigInteger, PrimeField};
use ark_groth16::{Groth16, ProvingKey};
use ark_relations::{
    lc,
    r1cs::{ConstraintSynthesizer, ConstraintSystemRef, SynthesisError},
};
use rand::{SeedableRng, rngs::StdRng};
use twinmarket_protocol::{Coded, OrderClaim, PUBLIC_INPUTS, Proof, VerifyingKey};

static KEYS: LazyLock<[ProvingKey<Bn254>; 2]> = LazyLock::new(|| {
    let (blank, random) = (|| Product(Default::default()), &mut StdRng::seed_from_u64(0));
    [(); 2].map(|()| {
        Groth16::<Bn254>::generate_random_parameters_with_reduction(blank(), random).unwrap()
    })
});

/// The prover knows the product of the first two inputs. Groth16 binds the others by itself.
struct Product([Fr; PUBLIC_INPUTS]);

impl ConstraintSynthesizer<Fr> for Product {
    fn generate_constraints(self, system: ConstraintSystemRef<Fr>) -> Result<(), SynthesisError> {
        let inputs = self.0.map(|input| system.new_input_variable(|| Ok(input)).unwrap());
        let product = system.new_witness_variable(|| Ok(self.0[0] * self.0[1]))?;
        system.enforce_constraint(lc!() + inputs[0], lc!() + inputs[1], lc!() + product)
    }
}

pub fn verifying_keys() -> [VerifyingKey; 2] {
    KEYS.each_ref().map(|ProvingKey { vk: key, .. }| {
        let mut bytes = g1(key.alpha_g1);
        bytes.extend([key.beta_g2, key.gamma_g2, key.delta_g2].into_iter().flat_map(|it| g2(-it)));
        bytes.extend(key.gamma_abc_g1.iter().copied().flat_map(g1));
        VerifyingKey(bytes.try_into().unwrap())
    })
}

pub fn prove(claim: &OrderClaim, random: &mut StdRng) -> Proof {
    let inputs = claim.public_inputs().map(|it| Fr::from_be_bytes_mod_order(&it.to_bytes()));
    let key = &KEYS[usize::from(claim.circuit().code())];
    let proof =
        Groth16::<Bn254>::create_random_proof_with_reduction(Product(inputs), key, random).unwrap();
    Proof([g1(proof.a), g2(proof.b), g1(proof.c)].concat().try_into().unwrap())
}

pub fn g1(point: G1Affine) -> Vec<u8> {
    encoded(&[point.x, point.y])
}

pub fn g2(point: G2Affine) -> Vec<u8> {
    encoded(&[point.x.c1, point.x.c0, point.y.c1, point.y.c0])
}

fn encoded(coordinates: &[Fq]) -> Vec<u8> {
    coordinates.iter().flat_map(|it| it.into_bigint().to_bytes_be()).collect()
}
