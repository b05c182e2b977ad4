//! Exact discrete noise, from `prio`'s samplers (Canonne, Kamath and Steinke, 2020).

use prio::{
    dp::{
        Rational,
        distributions::{DiscreteGaussian, DiscreteLaplace},
    },
    field::Field64,
};
use prio_rand::{
    SeedableRng,
    distr::Distribution,
    rngs::{StdRng, SysRng},
};

use crate::Error;

/// Adds an independent Gaussian draw of scale `sigma` to each total.
pub(crate) fn add_gaussian(totals: &mut [Field64], sigma: u64) -> Result<(), Error> {
    let gaussian = Rational::from_unsigned(sigma, 1).and_then(DiscreteGaussian::new);
    let gaussian = gaussian.map_err(|_| Error::TooMuchNoise)?;
    add(totals, |rng| gaussian.sample(rng).try_into().ok())
}

/// Adds an independent Laplace draw of scale `numerator / denominator` to each total.
pub(crate) fn add_laplace(
    totals: &mut [Field64],
    numerator: u32,
    denominator: u32,
) -> Result<(), Error> {
    let laplace = Rational::from_unsigned(numerator, denominator).and_then(DiscreteLaplace::new);
    let laplace = laplace.map_err(|_| Error::UnsupportedScale)?;
    add(totals, |rng| laplace.sample(rng).try_into().ok())
}

fn add(totals: &mut [Field64], draw: impl Fn(&mut StdRng) -> Option<i64>) -> Result<(), Error> {
    let mut rng = StdRng::try_from_rng(&mut SysRng).map_err(|_| Error::NoRandomness)?;
    for total in totals {
        let noise = draw(&mut rng).ok_or(Error::TooMuchNoise)?;
        let size = Field64::from(noise.unsigned_abs());
        *total += if noise < 0 { -size } else { size };
    }
    Ok(())
}
