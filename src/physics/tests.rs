//! Element matrices from moments, against the plain loops that they stand for.

use super::law::Law;
use super::{Element, Material, Medium, Physics, Stiffness, VolumeForm, mass, stress_stiffness};
use crate::basis::{self, Ansatz, Basis, Shape, Space};
use crate::cells::{Ambiguous, Domain, Quadrature, Reach, Rule, legendre};
use crate::geometry::{Aabb, Vec3, triangle};
use crate::solver::Packed;
use crate::{Grid, Model, Pmc, PmcOptions, Progress, Result, Vote};
use nalgebra::{DMatrix, Matrix3};

/// Hooke's law for E = 200 and ν = 0.25, written out.
fn stress(gradient: &Matrix3<f64>) -> Matrix3<f64> {
    (Matrix3::identity() * gradient.trace() + gradient + gradient.transpose()) * 80.0
}

/// Σ w ∇Nₐ : C ∇N_b over weighted points.
fn point_by_point(shape: &Shape, cell: &Aabb, points: &[(Vec3, f64)]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(3 * shape.len(), 3 * shape.len());
    for (p, weight) in points {
        let mut gradients = Vec::new();
        shape.evaluate(&cell.local(p), |_, _, dn| {
            gradients.extend((0..3).map(|c| Vec3::ith(c, 1.0) * (2.0 * dn.component_div(&cell.size())).transpose()))
        });
        let fluxes: Vec<Matrix3<f64>> = gradients.iter().map(stress).collect();
        matrix += DMatrix::from_fn(gradients.len(), gradients.len(), |a, b| weight * gradients[a].dot(&fluxes[b]));
    }
    matrix
}

fn gauss_points(bounds: &Aabb, n: usize) -> impl Iterator<Item = (Vec3, f64)> {
    (0..n * n * n).map(move |i| [i / (n * n), i / n % n, i % n].map(|k| legendre::gauss(n)[k])).map(|point| {
        (
            bounds.at(point.map(|(x, _)| (x + 1.0) / 2.0)),
            point.iter().map(|(_, w)| w).product::<f64>() * bounds.volume() / 8.0,
        )
    })
}

/// The paper's integration tree, written out.
fn octree_points(body: &Pmc, part: &Aabb, depth: u32, n: usize, alpha: f64) -> Vec<(Vec3, f64)> {
    if depth > 0 && body.model().triangles().any(|t| triangle::meets_box(&t, part)) {
        return (0..8).flat_map(|corner| octree_points(body, &part.octant(corner), depth - 1, n, alpha)).collect();
    }
    gauss_points(part, n)
        .map(|(p, w)| (p, if body.vote(p, &Progress::default()).unwrap().inside { w } else { alpha * w }))
        .collect()
}

/// The pieces of a grid of 7 × 7 × 7 cells that has `cell` in its middle.
fn around(body: &Pmc, cell: Aabb, ansatz: Ansatz, quadrature: Quadrature, reach: Reach) -> Result<Domain> {
    let grid = Grid::new(cell.low - 3.0 * cell.size(), 7.0 * cell.size(), [7; 3])?;
    let rule = Rule { quadrature, depth: 2, order: ansatz.degree + 1, reach, margin: None };
    Domain::whole(body, &grid, rule, Ambiguous::Vote, &Progress::default())
}

/// Compares the stiffness, the mass and the stress's stiffness of a cell with those of the oracle's points.
fn compare(
    body: &Pmc,
    cell: Aabb,
    ansatz: Ansatz,
    (quadrature, alpha): (Quadrature, f64),
    points: &[(Vec3, f64)],
) -> Result<()> {
    let domain = around(body, cell, ansatz, quadrature, stress_stiffness::reach(&ansatz))?;
    let functions = basis::number(&domain, ansatz, Ambiguous::Vote, &Progress::default())?;
    let number = domain.pieces.iter().position(|piece| piece.site.at == [3; 3]).unwrap();
    let law = Law::hooke(200.0, 0.25)?;
    let element = Element {
        piece: &domain.pieces[number],
        shape: functions.shape(number),
        ansatz: &ansatz,
        law: &law,
        axes: domain.axes(),
        grading: None,
        medium: &Medium::new(Physics::Elasticity, Material::named("steel", "mm")?.into())?,
        fill: None,
        free_strain: None,
    };
    let moments = element.piece.content.moments(Ambiguous::Vote, ansatz.reach(0).count).with_fictitious(alpha);
    agree(&Stiffness.matrix(&element, &moments), &point_by_point(element.shape, &cell, points), 1e-12);

    let of_mass = by_component(element.shape, &cell, points, |_, [a, b]| a.0 * b.0);
    agree(&mass::matrix(&element, &moments), &of_mass, 1e-12);
    if alpha == 0.0 {
        let gradient = |p: &Vec3| Matrix3::new(p.x, 1.0, p.y * p.z, 0.3, -p.z * p.z, 0.0, 2.0 * p.y, -1.0, p.x * p.y);
        let of_stress = by_component(element.shape, &cell, points, |p, [a, b]| a.1.dot(&(stress(&gradient(p)) * b.1)));
        agree(&stress_stiffness::matrix(&element, Ambiguous::Vote, gradient), &of_stress, 1e-6);
    }
    Ok(())
}

/// Σ w `form` over weighted points, which is given the values and gradients of two functions.
fn by_component(
    shape: &Shape,
    cell: &Aabb,
    points: &[(Vec3, f64)],
    form: impl Fn(&Vec3, [(f64, Vec3); 2]) -> f64,
) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(shape.len(), shape.len());
    for (p, weight) in points {
        let mut at = Vec::new();
        shape.evaluate(&cell.local(p), |_, n, dn| at.push((n, 2.0 * dn.component_div(&cell.size()))));
        matrix += DMatrix::from_fn(at.len(), at.len(), |a, b| weight * form(p, [at[a], at[b]]));
    }
    matrix
}

#[track_caller]
fn agree(matrix: &Packed, expected: &DMatrix<f64>, tolerance: f64) {
    for j in 0..expected.ncols() {
        let worst =
            matrix.column(j).iter().zip(j..).map(|(entry, i)| (entry - expected[(i, j)]).abs()).fold(0.0, f64::max);
        assert!(worst < tolerance * expected.amax(), "size {}, column {j}: off by {worst}", expected.ncols());
    }
}

#[test]
fn octree_moments_give_the_point_by_point_matrix() -> Result<()> {
    let progress = Progress::default();
    let ball = Model::sphere([0.0; 3], 1.0, 10)?.corrupt(0.05, 1, &progress)?;
    let cell = Aabb::new(Vec3::new(0.2, 0.1, 0.0), Vec3::new(1.1, 0.8, 0.6));
    for (vote, basis, space, degree) in [
        (Vote::Majority, Basis::Legendre, Space::Trunk, 3),
        (Vote::Robust, Basis::Legendre, Space::Tensor, 2),
        (Vote::Majority, Basis::BSpline, Space::Tensor, 2),
    ] {
        let body = Pmc::new(&ball, PmcOptions { vote, depth: Some(3), ..PmcOptions::default() }, &progress)?;
        compare(
            &body,
            cell,
            Ansatz::new(basis, Some(space), degree)?,
            (Quadrature::Octree, 1e-3),
            &octree_points(&body, &cell, 2, degree + 1, 1e-3),
        )?;
    }
    Ok(())
}

#[test]
fn exact_moments_give_the_matrix_of_a_conforming_rule() -> Result<()> {
    // The cell holds just the tip of a tetrahedron, and that tip is the image of a cube.
    let [tip, a, b, c] = [[0.8, 0.7, 0.9], [-1.2, 0.0, -0.9], [1.0, -0.4, -0.9], [0.6, 1.3, -0.9]].map(Vec3::from);
    let body = Pmc::from(&Model::from_triangles(&[tip, a, b, c], &[[0, 1, 2], [0, 3, 2], [0, 3, 1], [1, 2, 3]])?);
    let cell = Aabb::new(Vec3::new(-0.3, 0.0, 0.0), Vec3::new(1.0, 1.1, 1.2));
    let [u, v, w] = [a, b, c].map(|corner| (corner - tip) / 2.0);
    for (space, degree) in [(Space::Trunk, 1), (Space::Trunk, 4), (Space::Tensor, 2)] {
        let ansatz = Ansatz::new(Basis::Legendre, Some(space), degree)?;
        let collapse = |(p, weight): (Vec3, f64)| {
            (tip + (u + (v - u + (w - v) * p.z) * p.y) * p.x, weight * p.x * p.x * p.y * u.cross(&v).dot(&w).abs())
        };
        let points: Vec<_> = gauss_points(&Aabb::new(Vec3::zeros(), Vec3::repeat(1.0)), ansatz.total_degree() + 2)
            .map(collapse)
            .collect();
        compare(&body, cell, ansatz, (Quadrature::Auto, 0.0), &points)?;
    }
    Ok(())
}

#[test]
#[should_panic(expected = "too few moments")]
fn the_moments_of_a_stiffness_are_refused_for_a_mass() {
    let ansatz = Ansatz::new(Basis::Legendre, None, 3).unwrap();
    let ball = Pmc::from(&Model::sphere([0.0; 3], 1.0, 8).unwrap());
    let cell = Aabb::new(Vec3::repeat(0.2), Vec3::repeat(1.0));
    let domain = around(&ball, cell, ansatz, Quadrature::Auto, Stiffness.reach(&ansatz)).unwrap();
    let functions = basis::number(&domain, ansatz, Ambiguous::Vote, &Progress::default()).unwrap();
    let moments = domain.pieces[0].content.moments(Ambiguous::Vote, ansatz.reach(0).count);
    functions.shape(0).pair_integrals(&moments, [None; 2]);
}

#[test]
fn the_peak_modulus_is_the_stiffness_under_strain_along_one_axis() -> Result<()> {
    assert!((Law::hooke(200.0, 0.25)?.peak_modulus - 240.0).abs() < 1e-10);
    assert!((Law::fourier(7.0)?.peak_modulus - 7.0).abs() < 1e-12);
    Ok(())
}
