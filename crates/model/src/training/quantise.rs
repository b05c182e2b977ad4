//! Turns a person's update into integers of bounded norm.

/// No person's update has a larger L2 norm, so this is the sensitivity of a round's sum.
pub const UPDATE_NORM: u32 = 1_024;

const NORM: i64 = UPDATE_NORM as i64;

/// Writes `update`, shortened to `clip` if it is longer, in units of `clip / UPDATE_NORM`.
pub(super) fn quantise(update: &[f64], clip: f64, integers: &mut [i64]) {
    let length = update.iter().map(|value| value * value).sum::<f64>().sqrt();
    let scale = f64::from(UPDATE_NORM) / length.max(clip);
    for (integer, value) in integers.iter_mut().zip(update) {
        let scaled = value * scale;
        // The cast drops the fraction, saturates, and makes NaN zero.
        *integer = (scaled + 0.5_f64.copysign(scaled)) as i64;
    }
    enforce_norm(integers);
}

/// Privacy rests on this function alone, which is why it uses no floating point.
fn enforce_norm(integers: &mut [i64]) {
    let mut square = 0;
    for integer in integers.iter_mut() {
        *integer = (*integer).clamp(-NORM, NORM);
        square += *integer * *integer;
    }
    if square > NORM * NORM {
        let length_rounded_up = (square - 1).isqrt() + 1;
        for integer in integers {
            // Division rounds toward zero, so it can only shorten the update further.
            *integer = *integer * NORM / length_rounded_up;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(integers: &[i64]) -> i128 {
        integers.iter().map(|&integer| i128::from(integer).pow(2)).sum()
    }

    #[test]
    fn rounding_up_does_not_cross_the_bound() {
        // 1,024 / √5 is 457.9, and five times 458² is more than 1,024².
        let mut integers = [0; 5];
        quantise(&[1.0; 5], 1.0, &mut integers);
        assert_eq!(integers, [457; 5]);
    }

    #[test]
    fn no_floating_point_value_crosses_the_bound() {
        let odd = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 5e-324, 1e-170, 0.0, -1.0];
        for length in [1, 2, 130, 12_290] {
            let mut integers = vec![0; length];
            for (first, rest) in odd.iter().flat_map(|&first| odd.map(|rest| (first, rest))) {
                let mut update = vec![rest; length];
                update[0] = first;
                for clip in odd {
                    quantise(&update, clip, &mut integers);
                    assert!(square(&integers) <= 1 << 20, "{length} {first} {rest} {clip}");
                }
            }
        }
    }
}
