//! The rigid motions that supports and sliding joints leave free.

use crate::cells::Facet;
use crate::geometry::{AXES, Aabb, Axes, Vec3};
use crate::physics::{Components, SurfaceTerm};
use crate::{Result, text};
use nalgebra::{DMatrix, Matrix3, Matrix3x6, Matrix6};

/// A motion that moves the held components by less than this share, in the mean square, is free.
const FREE: f64 = 1e-10;
/// The normal of a round face is known to this angle, since its shape is fitted. What it holds by less is free.
const OF_NORMAL: f64 = 2e-3;
/// An island takes part in a mechanism with the motions that have more than this share of its greatest, in the square.
const TAKES_PART: f64 = 1e-6;

/// A term on some facets.
#[derive(Clone, Copy)]
pub struct Hold<'a> {
    pub facets: &'a [Facet],
    pub term: &'a dyn SurfaceTerm,
    /// Those that it holds there, unless it has a direction.
    pub components: Components,
    /// Those of the facets' coordinates.
    pub axes: Axes,
}

fn around(holds: &[Hold<'_>]) -> Aabb {
    Aabb::around(holds.iter().flat_map(|hold| hold.facets).flat_map(|facet| &facet.polygon))
}

impl Hold<'_> {
    /// The products, on what it holds, of three translations and three rotations of each of two boxes.
    fn products(&self, boxes: [&Aabb; 2]) -> Result<Matrix6<f64>> {
        let Self { facets, term, components, axes } = *self;
        let motions = |bounds: &Aabb, p: &Vec3| {
            let lever = axes.to_model(&(p - bounds.centre())) / bounds.diagonal();
            let mut motions = Matrix3x6::identity();
            motions.fixed_columns_mut::<3>(3).copy_from(&-lever.cross_matrix());
            motions
        };
        let mut sum = Matrix6::zeros();
        for facet in facets {
            facet.try_integrate(2, |p, weight| {
                let normal = axes.to_model(&facet.normal);
                let mut held = term.projector(components, facet.face, &axes.to_model(&p), &normal)?;
                if components == [false; 3] && (held * normal - normal).norm() > OF_NORMAL {
                    held -= Matrix3::identity() * OF_NORMAL.powi(2);
                }
                sum += motions(boxes[0], &p).transpose() * (held * weight) * motions(boxes[1], &p);
                Ok(())
            })?;
        }
        Ok(sum)
    }
}

/// The Gram matrix of the rigid motions, on what is held.
fn gram_of(holds: &[Hold<'_>]) -> Result<Matrix6<f64>> {
    let bounds = around(holds);
    holds.iter().map(|hold| hold.products([&bounds; 2])).sum()
}

/// The directions in which a Gram matrix is below `least`, in words.
fn free_directions(gram: Matrix3<f64>, least: f64) -> Vec<String> {
    let eigen = gram.symmetric_eigen();
    let free_modes: Vec<usize> = (0..3).filter(|&k| eigen.eigenvalues[k] < least).collect();
    let free_axes: Vec<usize> = (0..3).filter(|&axis| gram[(axis, axis)] < least).collect();
    if free_axes.len() == free_modes.len() {
        return free_axes.into_iter().map(|axis| AXES[axis].to_string()).collect();
    }
    let rounded = |k: usize| eigen.eigenvectors.column(k).map(|c| (c * 1e3).round() / 1e3);
    free_modes.into_iter().map(|k| format!("the direction {}", text::point(&rounded(k)))).collect()
}

/// The rigid motions for which a Gram matrix is all but 0, in words.
fn in_words(gram: &Matrix6<f64>) -> Vec<String> {
    let least = FREE * gram.trace();
    let moving: Matrix3<f64> = gram.fixed_view::<3, 3>(0, 0).into();
    // What is left of each rotation once the best translation has made up for it.
    let mut turning: Matrix3<f64> = gram.fixed_view::<3, 3>(3, 3).into();
    let eigen = moving.symmetric_eigen();
    for k in (0..3).filter(|&k| eigen.eigenvalues[k] >= least) {
        let coupling = gram.fixed_view::<3, 3>(3, 0) * eigen.eigenvectors.column(k);
        turning -= coupling * coupling.transpose() / eigen.eigenvalues[k];
    }
    let moves = free_directions(moving, least).into_iter().map(|direction| format!("move along {direction}"));
    moves.chain(free_directions(turning, least).into_iter().map(|axis| format!("turn about {axis}"))).collect()
}

/// The rigid motions that move nothing that is held, in words.
pub fn free_motions(holds: &[Hold<'_>]) -> Result<Vec<String>> {
    Ok(in_words(&gram_of(holds)?))
}

/// Several islands. Each has some `holds`, among them the `joints` between two of them.
pub struct Linkage<'a> {
    pub holds: Vec<Vec<Hold<'a>>>,
    pub joints: Vec<([usize; 2], Hold<'a>)>,
}

impl Linkage<'_> {
    /// The Gram matrix of the rigid motions of all, on what is held.
    fn gram(&self) -> Result<DMatrix<f64>> {
        let Self { holds, joints } = self;
        let boxes: Vec<Aabb> = holds.iter().map(|own| around(own)).collect();
        let mut gram = DMatrix::zeros(6 * holds.len(), 6 * holds.len());
        let mut scales = Vec::new();
        for (island, own) in holds.iter().enumerate() {
            let own = gram_of(own)?;
            scales.push(own.trace().sqrt());
            gram.fixed_view_mut::<6, 6>(6 * island, 6 * island).copy_from(&(own / own.trace()));
        }
        for &([first, second], hold) in joints {
            let products = hold.products([&boxes[first], &boxes[second]])? / (scales[first] * scales[second]);
            let mut block = gram.fixed_view_mut::<6, 6>(6 * first, 6 * second);
            block -= products;
            let mut mirror_image = gram.fixed_view_mut::<6, 6>(6 * second, 6 * first);
            mirror_image -= products.transpose();
        }
        Ok(gram)
    }

    /// How many independent motions they are left.
    pub fn count_motions(&self) -> Result<usize> {
        if self.holds.is_empty() {
            return Ok(0);
        }
        Ok(self.gram()?.symmetric_eigenvalues().iter().filter(|&&value| value < FREE).count())
    }

    /// Finds a motion of them together. Returns the island that takes most part in it, and its motions in words.
    pub fn mechanism(&self) -> Result<Option<(usize, Vec<String>)>> {
        let gram = self.gram()?;
        if (&gram - DMatrix::identity(gram.nrows(), gram.nrows()) * FREE).cholesky().is_some() {
            return Ok(None);
        }
        let eigen = gram.symmetric_eigen();
        let mut shares = vec![Matrix6::zeros(); self.holds.len()];
        for mode in (0..eigen.eigenvalues.len()).filter(|&mode| eigen.eigenvalues[mode] < FREE) {
            for (island, share) in shares.iter_mut().enumerate() {
                let motion = eigen.eigenvectors.fixed_view::<6, 1>(6 * island, mode);
                *share += motion * motion.transpose();
            }
        }
        let greatest = shares.iter().enumerate().max_by(|a, b| a.1.trace().total_cmp(&b.1.trace()));
        let Some((island, share)) = greatest.filter(|(_, share)| share.trace() > 0.0) else { return Ok(None) };
        let own = share.symmetric_eigen();
        let mut held = Matrix6::identity();
        for k in (0..6).filter(|&k| own.eigenvalues[k] > TAKES_PART * own.eigenvalues.max()) {
            held -= own.eigenvectors.column(k) * own.eigenvectors.column(k).transpose();
        }
        // If all motions are free, nothing is left to compare with.
        Ok(Some((island, if held.trace() < 0.5 { vec!["move and turn".into()] } else { in_words(&held) })))
    }
}
