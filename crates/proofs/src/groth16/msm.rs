//! Sums of multiples of points, which are most of a proof's cost, by Pippenger's bucket method.
//!
//! This differs from arkworks' in two ways. Buckets are filled by affine additions that share an
//! inversion, at 6 multiplications each in place of 11. And their number is chosen for the long
//! scalars alone, since most of a witness is bits.

use std::{num::NonZero, panic, thread};

use ark_bn254::Fr;
use ark_ec::{
    AffineRepr, CurveGroup,
    short_weierstrass::{Affine, Projective, SWCurveConfig},
};
use ark_ff::{AdditiveGroup, BigInt, BigInteger, Field, PrimeField, Zero};
use zeroize::Zeroizing;

/// `Σ scalar × point`.
pub(super) fn weighted_sum<'a, C: SWCurveConfig>(
    terms: impl Iterator<Item = (&'a Affine<C>, &'a Fr)>,
) -> Projective<C> {
    let mut points = Vec::new();
    let mut scalars = Zeroizing::new(Vec::with_capacity(terms.size_hint().0));
    for (point, scalar) in terms.filter(|(point, scalar)| !point.is_zero() && !scalar.is_zero()) {
        points.push(*point);
        scalars.push(scalar.into_bigint());
    }
    let long = scalars.iter().filter(|scalar| scalar.num_bits() > 64).count();
    let width = long.max(16).ilog2() - 2;
    let places: Vec<_> = (0..=Fr::MODULUS_BIT_SIZE).step_by(width as usize).collect();

    let sum_at = |&place: &u32| {
        let digits = scalars.iter().map(|&scalar| signed_digit(scalar, place, width));
        sum_by_buckets(points.iter().zip(digits), 1 << (width - 1))
    };
    map_in_parallel(&places, sum_at).iter().rfold(Projective::ZERO, |higher, sum| {
        (0..width).fold(higher, |shifted, _| shifted.double()) + sum
    })
}

/// Booth's recoding: a digit from `−2^(width − 1)` to `2^(width − 1)`, which halves the buckets.
fn signed_digit(scalar: BigInt<4>, place: u32, width: u32) -> i64 {
    let with_bit_below = (((scalar << 1) >> place).0[0] & ((2 << width) - 1)).cast_signed();
    (with_bit_below + 1) / 2 - (with_bit_below & (1 << width))
}

/// `Σ digit × point`, for digits no larger in size than `largest`.
fn sum_by_buckets<'a, C: SWCurveConfig>(
    terms: impl ExactSizeIterator<Item = (&'a Affine<C>, i64)>,
    largest: usize,
) -> Projective<C> {
    // A point waits in its bucket for a second, and their sum goes in again on the next pass.
    let mut buckets = vec![Affine::identity(); largest];
    let mut pairs = Vec::with_capacity(terms.len() / 2);
    let mut put = |pairs: &mut Vec<_>, bucket: usize, point: Affine<C>| {
        if buckets[bucket].is_zero() {
            buckets[bucket] = point;
        } else if !point.is_zero() {
            pairs.push((bucket, std::mem::take(&mut buckets[bucket]), point));
        }
    };
    for (&point, digit) in terms.filter(|(_, digit)| *digit != 0) {
        put(&mut pairs, digit.unsigned_abs() as usize - 1, if digit < 0 { -point } else { point });
    }
    while !pairs.is_empty() {
        add_pairs(&mut pairs);
        let mut next = Vec::with_capacity(pairs.len());
        pairs.iter().for_each(|&(bucket, sum, _)| put(&mut next, bucket, sum));
        pairs = next;
    }

    let (mut from_here_up, mut total) = (Projective::ZERO, Projective::ZERO);
    for bucket in buckets.iter().rev() {
        from_here_up += bucket;
        total += from_here_up;
    }
    total
}

/// Adds each pair's second point to its first, with one inversion in all (Montgomery's trick).
fn add_pairs<C: SWCurveConfig>(pairs: &mut [(usize, Affine<C>, Affine<C>)]) {
    let mut product = C::BaseField::ONE;
    let mut products_before = Vec::with_capacity(pairs.len());
    for (_, left, right) in pairs.iter() {
        products_before.push(product);
        if left.x != right.x {
            product *= right.x - left.x;
        }
    }
    let mut inverse = product.inverse().expect("no factor is zero");
    for ((_, left, right), before) in pairs.iter_mut().zip(products_before).rev() {
        let run = right.x - left.x;
        if run.is_zero() {
            // Equal or opposite points have no chord.
            *left = (*left + *right).into_affine();
            continue;
        }
        let slope = (right.y - left.y) * inverse * before;
        inverse *= run;
        let x = slope.square() - left.x - right.x;
        *left = Affine::new_unchecked(x, slope * (left.x - x) - left.y);
    }
}

fn map_in_parallel<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    thread::scope(|scope| {
        let shares = items.chunks(items.len().div_ceil(cores));
        let threads: Vec<_> = shares
            .map(|share| scope.spawn(|| share.iter().map(&map).collect::<Vec<_>>()))
            .collect();
        let results = threads.into_iter().map(|thread| thread.join());
        results
            .flat_map(|result| result.unwrap_or_else(|cause| panic::resume_unwind(cause)))
            .collect()
    })
}

#[cfg(test)]
mod tests {
    use ark_bn254::{g1, g2};
    use ark_ec::VariableBaseMSM;
    use ark_ff::UniformRand;
    use rand::{SeedableRng, rngs::StdRng, seq::SliceRandom};

    use super::*;

    /// So few distinct points that equal and opposite ones often meet in a bucket.
    fn assert_agrees_with_arkworks<C: SWCurveConfig<ScalarField = Fr>>(count: usize) {
        let rng = &mut StdRng::seed_from_u64(count as u64);
        let [first, second] = [(); 2].map(|()| Affine::<C>::rand(rng));
        let few = [first, -first, second, Affine::identity()];
        let points: Vec<_> = (0..count).map(|_| *few.choose(rng).unwrap()).collect();
        let scalar = |index| match index % 6 {
            0 => -Fr::ONE,
            1 => Fr::ONE,
            2 => Fr::ZERO,
            _ => Fr::rand(rng),
        };
        let scalars: Vec<_> = (0..count).map(scalar).collect();
        let expected = Projective::msm(&points, &scalars).unwrap();
        assert_eq!(weighted_sum(points.iter().zip(&scalars)), expected, "{count}");
    }

    #[test]
    fn digits_of_every_width_add_up_to_the_scalar() {
        for (width, scalar) in (2..=16)
            .flat_map(|width| [(width, -Fr::ONE), (width, Fr::rand(&mut rand::thread_rng()))])
        {
            let places: Vec<u32> = (0..=Fr::MODULUS_BIT_SIZE).step_by(width as usize).collect();
            let digits =
                places.iter().map(|&place| signed_digit(scalar.into_bigint(), place, width));
            let sum = digits.rfold(Fr::ZERO, |higher, digit| {
                higher * Fr::from(1_u64 << width) + Fr::from(digit)
            });
            assert_eq!(sum, scalar, "{width}");
        }
    }

    #[test]
    fn it_agrees_with_arkworks_on_few_and_many_points() {
        for count in [0, 1, 2, 7, 100, 200, 400, 800, 1_600, 3_200] {
            assert_agrees_with_arkworks::<g1::Config>(count);
        }
        assert_agrees_with_arkworks::<g2::Config>(200);
    }
}
