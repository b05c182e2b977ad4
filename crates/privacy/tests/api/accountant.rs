//! The accountant against OpenDP 0.16.0.

use twinmarket_privacy::{Rho, epsilon_for_changed_record, least_sigma};
use twinmarket_protocol::Budget;

/// Sensitivity, sigma, rounds, then ρ of one round and of all. With `m = make_gaussian(
/// vector_domain(atom_domain(T="i64")), l2_distance(T="i64"), sigma)`, these are
/// `m.map(sensitivity)` and `make_composition([m] * rounds).map(sensitivity)`.
const GAUSSIANS: [(u32, u64, u32, f64, f64); 12] = [
    (1, 1, 1, 0.5, 0.5),
    (1, 3, 1, 0.05555555555555556, 0.05555555555555556),
    (1, 7, 10, 0.010204081632653062, 0.10204081632653067),
    (1, 1_000, 3, 5.000000000000001e-07, 1.5000000000000002e-06),
    (27, 40, 2, 0.2278125, 0.455625),
    (200, 1_234, 50, 0.013134080574957512, 0.6567040287478766),
    (1_000, 300, 1, 5.555555555555556, 5.555555555555556),
    (4_096, 50_000, 30, 0.0033554432, 0.10066329600000007),
    (40_000, 123_457, 7, 0.05248782154125507, 0.3674147507887856),
    (65_536, 1_000_003, 1_000, 0.002147470763156094, 2.147470763156146),
    (524_288, 9_999_991, 100, 0.0013743920086245025, 0.13743920086245065),
    (4_294_967_295, 100_000_000_003, 365, 0.0009223372032006406, 0.3366530791682383),
];

const DELTAS: [f64; 4] = [1e-2, 1e-5, 1e-9, 1e-15];

/// ρ in billionths, then `make_zCDP_to_approxDP(m).map(1).epsilon(delta)` for each of [`DELTAS`],
/// where `m` is a `make_user_measurement` of that ρ.
const EPSILONS: [(u64, [f64; 4]); 11] = [
    (1, [0.0, 3.6291519001287316e-05, 0.00018195022311599902, 0.00029413583587342885]),
    (100, [0.0, 0.0008954107696764222, 0.0020462887647255614, 0.003090916099244737]),
    (10_000, [0.0, 0.01266851864141393, 0.022528856621631232, 0.032346279224698224]),
    (
        1_000_000,
        [0.036837737707357134, 0.15733539316121553, 0.2451192538719514, 0.3380468137712654],
    ),
    (10_000_000, [0.21648626864707995, 0.5457255482740025, 0.8101744678675343, 1.0967608172776004]),
    (100_000_000, [0.9787547576255943, 1.9142388320035981, 2.7154818867305024, 3.600896129469063]),
    (500_000_000, [2.753049548325312, 4.728386984943315, 6.474070020726487, 8.424799161213809]),
    (1_000_000_000, [4.3403798868212835, 7.07719669580634, 9.521463671792235, 12.264061427704773]),
    (10_000_000_000, [21.88161315415468, 30.110857303795733, 37.63745357791327, 46.16922997438231]),
    (
        100_000_000_000,
        [140.27039225441948, 165.62190403244523, 189.0556529021116, 215.75633260220818],
    ),
    (
        10_000_000_000_000,
        [10424.339830508334, 10674.213118207805, 10906.343787094831, 11171.530644153543],
    ),
];

/// Sensitivity, rounds, ε in hundredths, δ, then the sigma that `binary_search(T=int)` finds for
/// the composed and converted Gaussian.
const SIGMAS: [(u32, u32, u32, f64, u64); 5] = [
    (1, 1, 100, 1e-5, 5),
    (1_000, 1, 10, 1e-6, 39_464),
    (4_096, 30, 200, 1e-5, 48_215),
    (200, 100, 800, 1e-9, 1_653),
    (40_000, 5, 50, 1e-5, 685_772),
];

/// ε in hundredths, δ, then `map(2).epsilon(delta)` of the converted Gaussian whose scale
/// `binary_search` finds for that ε at `map(1)`.
const CHANGED: [(u32, f64, f64); 4] =
    [(200, 1e-5, 4.354_362), (100, 1e-7, 2.093_182), (800, 1e-7, 18.134_222), (5, 1e-7, 0.103_657)];

#[test]
fn a_gaussian_costs_what_opendp_says_rounded_up_each_round() {
    for (sensitivity, sigma, rounds, once, composed) in GAUSSIANS {
        let rho = Rho::of_gaussian(sensitivity, sigma).unwrap();
        for (ours, theirs, roundings) in [(rho, once, 1), (rho.times(rounds), composed, rounds)] {
            // OpenDP rounds up too, in the last bits of a float.
            let excess = ours.0 as f64 - theirs * 1e9 * (1.0 - 1e-13);
            assert!((0.0..f64::from(roundings)).contains(&excess), "{ours:?} for {theirs}");
        }
    }
}

#[test]
fn epsilon_is_opendps_and_never_below_it() {
    for (rho, row) in EPSILONS {
        for (delta, theirs) in DELTAS.into_iter().zip(row) {
            let ours = Rho(rho).epsilon(delta);
            assert!((theirs..=theirs * (1.0 + 1e-9)).contains(&ours), "{ours} for {theirs}");
            assert_eq!(Rho(rho).budget(delta), Budget((theirs * 100.0).ceil() as u32));
        }
    }
}

#[test]
fn the_least_sigma_is_opendps_and_one_less_overspends() {
    for (sensitivity, rounds, epsilon, delta, theirs) in SIGMAS {
        let ours = least_sigma(sensitivity, rounds, Budget(epsilon), delta).unwrap();
        // Counting ρ in whole billionths can ask for a trace more.
        assert!((theirs..=theirs + theirs / 100_000).contains(&ours), "{ours} for {theirs}");

        let spent = |sigma| Rho::of_gaussian(sensitivity, sigma).unwrap().times(rounds);
        assert!(spent(ours).budget(delta) <= Budget(epsilon));
        assert!(spent(ours - 1).budget(delta) > Budget(epsilon));
    }
}

#[test]
fn a_changed_record_costs_what_opendp_says_of_twice_the_distance() {
    for (against_none, delta, theirs) in CHANGED {
        let changed = (theirs * 100.0).ceil() as u32;
        assert_eq!(epsilon_for_changed_record(Budget(against_none), delta), Budget(changed));
    }
    assert_eq!(epsilon_for_changed_record(Budget(u32::MAX), 1e-5), Budget(u32::MAX));
    assert_eq!(epsilon_for_changed_record(Budget(100), f64::NAN), Budget(u32::MAX));
}

#[test]
fn no_loss_costs_nothing() {
    assert_eq!(Rho::of_gaussian(0, 1), Some(Rho(0)));
    assert_eq!(Rho(0).epsilon(1e-5), 0.0);
    assert_eq!(least_sigma(1_000, 0, Budget::ZERO, 1e-5), Some(1));
}

#[test]
fn no_noise_makes_a_release_free() {
    assert_eq!(Rho::of_gaussian(1, u64::MAX), Some(Rho(1)));
    assert_eq!(least_sigma(1, 1, Budget::ZERO, 1e-9), None);
}

#[test]
fn a_loss_too_large_to_count_is_never_understated() {
    assert_eq!(Rho::of_gaussian(1, 0), None);
    assert_eq!(Rho::of_gaussian(u32::MAX, 1), None);
    assert_eq!(Rho(1 << 40).times(u32::MAX).epsilon(1e-5), f64::INFINITY);
    assert_eq!(Rho(u64::MAX - 1).budget(1e-5), Budget(u32::MAX));
}

#[test]
fn a_senseless_delta_promises_nothing() {
    for delta in [0.0, -1e-5, 1.0, f64::INFINITY, f64::NAN] {
        assert_eq!(Rho(1).budget(delta), Budget(u32::MAX));
        assert_eq!(least_sigma(1, 1, Budget(800), delta), None);
    }
}
