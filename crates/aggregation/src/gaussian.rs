//! Exact discrete Gaussian noise, from `prio`'s sampler (Canonne, Kamath and Steinke, 2020).

use prio::{
    dp::{Rational, distributions::DiscreteGaussian},
    field::Field64,
};
use prio_rand::{
    SeedableRng,
    distr::Distribution,
    rngs::{StdRng, SysRng},
};

use crate::Error;

/// Adds an independent draw of scale `sigma` to each total.
pub(crate) fn add_noise(totals: &mut [Field64], sigma: u64) -> Result<(), Error> {
    let gaussian = Rational::from_unsigned(sigma, 1).and_then(DiscreteGaussian::new);
    let gaussian = gaussian.map_err(|_| Error::TooMuchNoise)?;
    let mut rng = StdRng::try_from_rng(&mut SysRng).map_err(|_| Error::NoRandomness)?;
    for total in totals {
        let noise = i64::try_from(gaussian.sample(&mut rng)).map_err(|_| Error::TooMuchNoise)?;
        let size = Field64::from(noise.unsigned_abs());
        *total += if noise < 0 { -size } else { size };
    }
    Ok(())
}
