//! Curve points as EIP-197 encodes them: `x` then `y` in big-endian, the imaginary part of each
//! first in G2, and all zeros for the point at infinity.

use ark_bn254::{Fq, Fq2};
use ark_ec::{
    AffineRepr,
    short_weierstrass::{Affine, SWCurveConfig},
};
use ark_ff::Zero;

use crate::field;

/// An element of the field that G1 or G2 is defined over.
pub(crate) trait Coordinate: Sized {
    fn write(self, bytes: &mut Vec<u8>);
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

impl Coordinate for Fq {
    fn write(self, bytes: &mut Vec<u8>) {
        bytes.extend(field::to_bytes(self));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        field::read(bytes)
    }
}

impl Coordinate for Fq2 {
    fn write(self, bytes: &mut Vec<u8>) {
        self.c1.write(bytes);
        self.c0.write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let (imaginary, real) = (field::read(bytes)?, field::read(bytes)?);
        Some(Self::new(real, imaginary))
    }
}

pub(crate) fn write<C: SWCurveConfig<BaseField: Coordinate>>(
    points: &[Affine<C>],
    bytes: &mut Vec<u8>,
) {
    for point in points {
        let (x, y) = point.xy().unwrap_or_default();
        x.write(bytes);
        y.write(bytes);
    }
}

/// Takes a point off the front, if it is on the curve and in the group of prime order.
pub(crate) fn read<C: SWCurveConfig<BaseField: Coordinate>>(
    bytes: &mut &[u8],
) -> Option<Affine<C>> {
    read_on_curve(bytes).filter(Affine::is_in_correct_subgroup_assuming_on_curve)
}

/// As [`read`], without the subgroup check, which is slow in G2.
pub(crate) fn read_on_curve<C: SWCurveConfig<BaseField: Coordinate>>(
    bytes: &mut &[u8],
) -> Option<Affine<C>> {
    let (x, y) = (C::BaseField::read(bytes)?, C::BaseField::read(bytes)?);
    if x.is_zero() && y.is_zero() {
        return Some(Affine::identity());
    }
    Some(Affine::new_unchecked(x, y)).filter(Affine::is_on_curve)
}

#[cfg(test)]
mod tests {
    use ark_bn254::{G1Affine, G2Affine, g1, g2};

    use super::*;

    fn encoded<C: SWCurveConfig<BaseField: Coordinate>>(point: Affine<C>) -> Vec<u8> {
        let mut bytes = Vec::new();
        write(&[point], &mut bytes);
        bytes
    }

    /// The generators that EIP-197 gives.
    #[test]
    fn generators_are_encoded_as_the_precompile_expects() {
        assert_eq!(hex::encode(encoded(G1Affine::generator())), format!("{:064x}{:064x}", 1, 2));
        let expected = hex::decode(concat!(
            "198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2",
            "1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed",
            "090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b",
            "12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa",
        ))
        .unwrap();
        assert_eq!(encoded(G2Affine::generator()), expected);
        assert_eq!(read(&mut expected.as_slice()), Some(G2Affine::generator()));
    }

    #[test]
    fn infinity_is_all_zeros() {
        assert_eq!(encoded(G2Affine::identity()), [0; 128]);
        assert_eq!(read(&mut [0; 64].as_slice()), Some(G1Affine::identity()));
    }

    #[test]
    fn a_point_off_the_curve_is_refused() {
        let bytes = encoded(G1Affine::new_unchecked(1.into(), 3.into()));
        assert_eq!(read_on_curve::<g1::Config>(&mut bytes.as_slice()), None);
    }

    #[test]
    fn a_coordinate_past_the_modulus_is_refused() {
        // The generator (1, 2), with the modulus added to x.
        let x = "30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd48";
        let bytes = hex::decode(format!("{x}{:064x}", 2)).unwrap();
        assert_eq!(read_on_curve::<g1::Config>(&mut bytes.as_slice()), None);
    }

    #[test]
    fn a_point_outside_the_subgroup_is_refused() {
        // The cofactor is about 2^254, so a point found this way is outside.
        let point = (1..).find_map(|x: u8| G2Affine::get_point_from_x_unchecked(x.into(), true));
        let bytes = encoded(point.unwrap());
        assert_eq!(read_on_curve(&mut bytes.as_slice()), point);
        assert_eq!(read::<g2::Config>(&mut bytes.as_slice()), None);
    }
}
