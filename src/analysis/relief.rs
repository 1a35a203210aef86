//! Inertia relief: a free body accelerates until its inertia balances the loads.
//!
//! Springs on the mean shift and turn of one piece make the matrix regular. They are statically determinate, so under
//! balanced loads they carry nothing. The rigid motion that they leave is then taken out, so that the mean is at rest.

use super::discretisation::Discretisation;
use super::point_masses;
use crate::Progress;
use crate::cells::Ambiguous;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Acceleration, Affine, Blocks, Loads, Wrench};
use crate::solver::dot;
use nalgebra::{Matrix6, Vector6};

/// If no more than this share of the loads is left once they are balanced, the body falls freely.
const ROUND_OFF: f64 = 1e-9;

/// The piece that the springs hold: the largest.
pub fn anchor(on: &Discretisation) -> Option<usize> {
    let volume = |piece: &usize| on.pieces()[*piece].volume(Ambiguous::Outside);
    let pieces = if on.layout.problem.is_free { 0..on.pieces().len() } else { 0..0 };
    pieces.max_by(|a, b| volume(a).total_cmp(&volume(b)))
}

/// The field of a rigid motion: three shifts, and three turns that move points at the distance `lever` as far.
fn motion(centre: Vec3, lever: f64, amounts: &Vector6<f64>) -> Affine {
    Affine::of_rigid_motion(centre, amounts.fixed_rows::<3>(0).into(), &(amounts.fixed_rows::<3>(3) / lever))
}

/// For each rigid motion, the loads of a unit force on the anchor that is spread like it.
fn springs(on: &Discretisation, anchor: usize) -> [Loads; 6] {
    let element = on.element(anchor);
    let centre = element.axes.to_model(&element.piece.centroid(Ambiguous::Vote));
    let volume = element.piece.volume(Ambiguous::Vote);
    let lever = element.piece.bounds.size().max();
    [0, 1, 2, 3, 4, 5]
        .map(|k| motion(centre, lever, &Vector6::ith(k, 1.0 / volume)).loads_of(&element, Ambiguous::Vote))
}

/// Adds the springs to the matrix of the anchor.
pub fn add_springs(on: &Discretisation, anchor: usize, blocks: &mut Blocks) {
    let element = on.element(anchor);
    let stiffness = element.law.modulus * element.piece.volume(Ambiguous::Vote).cbrt();
    for spring in springs(on, anchor) {
        let (by_function, _) = spring.values.as_chunks::<3>();
        for c in 0..3 {
            for d in c..3 {
                let square = by_function.iter().flat_map(|a| by_function.iter().map(move |b| a[c] * b[d]));
                blocks.add([c, d], stiffness, &square.collect::<Vec<f64>>());
            }
        }
    }
}

fn subtract(from: &mut [f64], amounts: &Vector6<f64>, vectors: [&[f64]; 6]) {
    for (amount, vector) in amounts.iter().zip(vectors) {
        from.iter_mut().zip(vector).for_each(|(value, part)| *value -= amount * part);
    }
}

fn solve(matrix: Matrix6<f64>, right: &Vector6<f64>) -> Result<Vector6<f64>> {
    matrix.lu().solve(right).ok_or_else(|| Error::unsolvable("the body has too little inertia to balance its loads"))
}

pub struct Relief {
    centre: Vec3,
    lever: f64,
    /// For each rigid motion, the loads of an acceleration like it.
    inertia: [Loads; 6],
    /// The right-hand sides whose solutions are rigid motions.
    pub springs: [Vec<f64>; 6],
}

impl Relief {
    /// None unless the body is free.
    pub fn new(on: &Discretisation, progress: &Progress) -> Result<Option<Self>> {
        let Some(anchor) = anchor(on) else { return Ok(None) };
        let bounds = on.layout.domain.bounds;
        let centre = on.layout.domain.axes().to_model(&bounds.centre());
        let lever = bounds.diagonal();
        let mut inertia: [Loads; 6] = Default::default();
        for (k, loads) in inertia.iter_mut().enumerate() {
            let acceleration = Acceleration(motion(centre, lever, &Vector6::ith(k, 1.0)));
            *loads = on.gathered(on.volume_loads(&acceleration, progress)?.into_iter().enumerate());
            for (_, of_mass) in point_masses::loads_under(on, acceleration.0, progress)? {
                loads.add(1.0, &of_mass);
            }
        }
        let springs = springs(on, anchor).map(|spring| on.gathered([(anchor, spring)]).values);
        Ok(Some(Self { centre, lever, inertia, springs }))
    }

    fn six(&self, wrench: &Wrench) -> Vector6<f64> {
        Vector6::from_iterator(wrench.force.iter().chain(&(wrench.moment_about(&self.centre) / self.lever)).copied())
    }

    /// The loads with the inertia that balances them, and that inertia as a force per mass.
    pub fn balance(&self, loads: &Loads) -> Result<(Vec<f64>, Acceleration)> {
        let mass = Matrix6::from_columns(&self.inertia.each_ref().map(|own| self.six(&own.resultant)));
        let accelerations = solve(mass, &self.six(&loads.resultant))?;
        let mut values = loads.values.clone();
        subtract(&mut values, &accelerations, self.inertia.each_ref().map(|own| &own.values[..]));
        if dot(&values, &values) <= ROUND_OFF * ROUND_OFF * dot(&loads.values, &loads.values) {
            values.fill(0.0);
        }
        Ok((values, Acceleration(motion(self.centre, self.lever, &-accelerations))))
    }

    /// Takes the mean rigid motion out of a solution. `rigid` has the solutions for the `springs`.
    pub fn centre(&self, u: &mut [f64], rigid: &[Vec<f64>]) -> Result<()> {
        let means = |u: &[f64]| Vector6::from_fn(|k, _| dot(&self.inertia[k].values, u));
        let rigid: [&[f64]; 6] = std::array::from_fn(|k| &rigid[k][..]);
        let amounts = solve(Matrix6::from_columns(&rigid.map(means)), &means(u))?;
        subtract(u, &amounts, rigid);
        Ok(())
    }
}
