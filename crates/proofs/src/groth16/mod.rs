//! Groth16 (Groth, ePrint 2016/260) for either circuit: the setup, proving, and a key's stored form.
//!
//! # Formats
//!
//! Points are encoded as in EIP-197.
//!
//! - A proof is 256 bytes: A, B and C.
//! - A verifying key is 896 bytes: α, −β, −γ, −δ, then seven points for the inputs.
//! - A proving key is 12 MB for aggregates and 4 MB for models. It holds the format version, which
//!   is its generation (2 bytes), the verifying key, β and δ in G1, then the queries A, B in G1, B in G2, H and L.
//!
//! The verifier checks that every point is on its curve and in its group, and refuses a key with a
//! point at infinity. Loading a proving key checks its length and that its points are on their
//! curves. It leaves out the slow subgroup check of the G2 query, so compare the file with its hash
//! on chain first.
//!
//! # The prover
//!
//! The setup, the field and curve arithmetic, the blinding and the verifier are arkworks'. This
//! module works out the quotient polynomial and the three sums of points itself, because batched
//! affine additions are quicker. It makes the proof unblinded, and arkworks rerandomizes it. That
//! gives the distribution of a fresh proof, and leaves the query B in G1 unused. Each proof is
//! verified before it is returned.

mod msm;
mod quotient;

use ark_bn254::Bn254;
use ark_ec::{
    CurveGroup,
    short_weierstrass::{Affine, SWCurveConfig},
};
use ark_groth16::Groth16;
use rand::rngs::OsRng;
use twinmarket_protocol::{Generation, PUBLIC_INPUTS, Proof, Scalar, VerifyingKey};

use self::msm::weighted_sum;
use crate::{
    Error, Opening, Verifier, field,
    points::{self, Coordinate},
    r1cs::System,
    verifier::{decode_key, encode_key, encode_proof},
};

/// The constant 1 and the public inputs.
const PUBLIC_VARIABLES: usize = 1 + PUBLIC_INPUTS;

/// How one circuit's proving key is stored.
pub(crate) struct Format {
    /// What errors call it.
    pub(crate) name: &'static str,
    /// The constraints and the variables of the first generation's circuit, and of the second's.
    pub(crate) sizes: [(usize, usize); 2],
}

/// It fits the circuit of one generation only.
#[derive(Clone)]
pub(crate) struct Key(ark_groth16::ProvingKey<Bn254>, Generation);

impl Key {
    /// A new key for the constraints of `blank`, from the operating system's randomness.
    pub(crate) fn generate(blank: &System, generation: Generation) -> Result<Self, Error> {
        Groth16::<Bn254>::generate_random_parameters_with_reduction(blank, &mut working_rng()?)
            .map(|key| Self(key, generation))
            .map_err(|_| Error::Setup)
    }

    pub(crate) fn verifying_key(&self) -> VerifyingKey {
        encode_key(&self.0.vk)
    }

    pub(crate) fn check_opens(&self, opening: &Opening) -> Result<(), Error> {
        if opening.generation() == self.1 { Ok(()) } else { Err(Error::WrongGeneration) }
    }

    /// A verified proof that the values in `system`, whose public inputs these are, satisfy it.
    pub(crate) fn prove(
        &self,
        inputs: [Scalar; PUBLIC_INPUTS],
        system: &System,
    ) -> Result<Proof, Error> {
        // Blinding afterwards gives the distribution of a fresh proof (Baghery et al., ePrint
        // 2020/811, theorem 3), and saves working out B in G1.
        let bare = self.unblinded_proof(system)?;
        let proof = encode_proof(&Groth16::<Bn254>::rerandomize_proof(
            &self.0.vk,
            &bare,
            &mut working_rng()?,
        ));

        // Settling with a bad proof would give the key away unpaid.
        let valid = Verifier::new(&self.verifying_key())?.accepts(inputs, &proof);
        if valid { Ok(proof) } else { Err(Error::WrongProvingKey) }
    }

    /// The proof with `r = s = 0`, which does not hide the witness.
    fn unblinded_proof(&self, system: &System) -> Result<ark_groth16::Proof<Bn254>, Error> {
        let (key, values) = (&self.0, system.values());
        let quotient = quotient::coefficients(system).ok_or(Error::Unprovable)?;
        let private = key.l_query.iter().zip(&values[PUBLIC_VARIABLES..]);
        Ok(ark_groth16::Proof {
            a: (weighted_sum(key.a_query.iter().zip(values)) + key.vk.alpha_g1).into_affine(),
            b: (weighted_sum(key.b_g2_query.iter().zip(values)) + key.vk.beta_g2).into_affine(),
            c: weighted_sum(private.chain(key.h_query.iter().zip(quotient.iter()))).into_affine(),
        })
    }

    /// Points are not compressed, so that loading takes no square roots.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let key = &self.0;
        let mut bytes = field::version_of(self.1).to_be_bytes().to_vec();
        bytes.extend(self.verifying_key().0);
        points::write(&[key.beta_g1, key.delta_g1], &mut bytes);
        points::write(&key.a_query, &mut bytes);
        points::write(&key.b_g1_query, &mut bytes);
        points::write(&key.b_g2_query, &mut bytes);
        points::write(&key.h_query, &mut bytes);
        points::write(&key.l_query, &mut bytes);
        bytes
    }

    pub(crate) fn from_bytes(mut bytes: &[u8], format: &Format) -> Result<Self, Error> {
        let generation = field::take_generation(&mut bytes, format.name)?;
        let size = format.sizes[usize::from(generation != Generation::First)];
        Ok(Self(Self::read(bytes, size).ok_or(Error::Malformed(format.name))?, generation))
    }

    fn read(
        mut bytes: &[u8],
        (constraints, variables): (usize, usize),
    ) -> Option<ark_groth16::ProvingKey<Bn254>> {
        let key = ark_groth16::ProvingKey {
            vk: decode_key(&VerifyingKey(field::take(&mut bytes)?))?,
            beta_g1: points::read(&mut bytes)?,
            delta_g1: points::read(&mut bytes)?,
            a_query: read_query(&mut bytes, variables)?,
            b_g1_query: read_query(&mut bytes, variables)?,
            b_g2_query: read_query(&mut bytes, variables)?,
            h_query: read_query(&mut bytes, quotient::domain_size(constraints) - 1)?,
            l_query: read_query(&mut bytes, variables - PUBLIC_VARIABLES)?,
        };
        bytes.is_empty().then_some(key)
    }
}

/// The operating system's generator, tried once, because arkworks would panic on one that fails.
fn working_rng() -> Result<OsRng, Error> {
    field::random().map(|_| OsRng)
}

fn read_query<C: SWCurveConfig<BaseField: Coordinate>>(
    bytes: &mut &[u8],
    count: usize,
) -> Option<Vec<Affine<C>>> {
    (0..count).map(|_| points::read_on_curve(bytes)).collect()
}
