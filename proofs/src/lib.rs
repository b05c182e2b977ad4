//! Snapshot commitments and Groth16 proofs of noised answers.
