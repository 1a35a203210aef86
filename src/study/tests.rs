//! Extrapolation of energies. The studies themselves are tested through scripts.

use super::converge::extrapolate;

#[test]
fn algebraic_convergence_extrapolates_to_its_limit() {
    let on_curve = |rate: f64| [100.0, 350.0, 800.0].map(|n: f64| (n, 7.0 - 3.0 * n.powf(-rate)));
    for rate in [0.3, 1.0, 2.5] {
        assert!((extrapolate(on_curve(rate)).unwrap() - 7.0).abs() < 1e-10, "rate {rate}");
    }
    assert_eq!(extrapolate([(1.0, 1.0), (2.0, 2.0), (4.0, 1.5)]), None);
    assert_eq!(extrapolate([(1.0, 1.0), (2.0, 2.0), (4.0, 4.0)]), None);
}
