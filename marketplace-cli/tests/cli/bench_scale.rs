//! The rule by which `cargo xtask bench scale` judges its timings.

#[path = "../../../benches/shared/growth.rs"]
mod growth;

const PASSWORD_CHECK: f64 = 0.3;

/// `seconds` is given the number of items, with the usual number as 1.
fn growth_of(seconds: impl Fn(f64) -> f64) -> f64 {
    let sizes = growth::sizes(400);
    growth::growth(sizes, sizes.map(|size| seconds(f64::from(size) / 400.0)))
}

#[test]
fn linear_work_is_far_from_the_limit_whatever_its_fixed_cost() {
    for fixed in [0.0, PASSWORD_CHECK, 10.0] {
        assert!((growth_of(|items| fixed + items) - 1.0).abs() < 1e-9);
    }
    let sorting = |items: f64| items * (400.0 * items).ln();
    assert!(growth_of(sorting) < 1.5);
}

#[test]
fn quadratic_work_fails_even_where_a_fixed_cost_keeps_the_whole_from_doubling() {
    let hidden = |items: f64| PASSWORD_CHECK + 0.002 * items * items;
    assert!(hidden(10.0) < 2.0 * hidden(1.0));
    assert!(growth_of(hidden) > growth::LIMIT);
    assert!(growth_of(|items| items * items) > 4.0);
    assert!(growth_of(|items| items + 0.2 * items * items) > growth::LIMIT);
}

#[test]
fn jitter_in_a_command_that_does_not_grow_passes() {
    assert!(growth::growth(growth::sizes(400), [0.31, 0.30, 0.33]) < growth::LIMIT);
}
