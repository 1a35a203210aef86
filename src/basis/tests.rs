//! A sum of shape functions as a series, against the functions one by one.

use super::{Ansatz, Basis, Series, Space, number};
use crate::cells::{Ambiguous, Domain, Rule, legendre};
use crate::geometry::{Aabb, Random, Vec3};
use crate::{Grid, Model, Pmc, Progress, Result, Selector};
use nalgebra::Matrix3;

#[test]
fn a_series_has_the_values_and_gradients_of_its_functions_on_any_level() -> Result<()> {
    let progress = Progress::default();
    let mut random = Random::new(4);
    let model = Model::cuboid([0.0; 3], [1.0; 3])?;
    let uniform = Grid::around(&model, [2, 1, 2])?;
    let refined = uniform.refine(&Selector::in_sphere([0.3, 0.2, 0.4], 0.01)?, 2)?;
    let cases = [
        (&refined, Basis::Legendre, Space::Trunk, 1),
        (&refined, Basis::Legendre, Space::Trunk, 5),
        (&refined, Basis::Legendre, Space::Tensor, 3),
        (&uniform, Basis::Legendre, Space::Trunk, 8),
        (&uniform, Basis::BSpline, Space::Tensor, 4),
    ];
    for (grid, basis, space, degree) in cases {
        let domain = Domain::whole(&Pmc::from(&model), grid, Rule::for_volumes(), Ambiguous::Vote, &progress)?;
        for shape in number(&domain, Ansatz::new(basis, Some(space), degree)?, Ambiguous::Vote, &progress)?.shapes {
            let coefficients: Vec<Vec3> = (0..shape.len()).map(|_| random.in_ball()).collect();
            let series = Series::new(&shape, |a| coefficients[a].as_slice());
            let mut square = 0.0;
            for (p, weight) in legendre::gauss_points(&Aabb::new(Vec3::repeat(-1.0), Vec3::repeat(1.0)), degree + 1) {
                let mut value = Vec3::zeros();
                let mut gradient = Matrix3::zeros();
                shape.evaluate(&p, |a, n, dn| {
                    value += coefficients[a] * n;
                    gradient += coefficients[a] * dn.transpose();
                });
                let found = series.at(&p);
                assert!((found.0 - value).norm() < 1e-12 && (found.1 - gradient).norm() < 1e-11, "degree {degree}");
                square += weight * gradient.dot(&gradient.transpose());
            }
            let of_terms: f64 =
                series.terms_of_gradient().map(|(own, weight)| weight * own.dot(&own.transpose())).sum();
            assert!((of_terms - square).abs() < 1e-10, "{of_terms} for {square}");
        }
    }
    Ok(())
}
