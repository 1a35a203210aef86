//! A portion: the part of one condition's surface that lies on one element, and the integrals over it.
//!
//! Its facets are along the grid's axes. Terms are given points and normals in the model's coordinates.

use super::blocks::Blocks;
use super::element::{Element, Loads};
use super::law::State;
use crate::Result;
use crate::cells::surface::Smooth;
use crate::cells::{Facet, Moments, Reach, cut_at_steps, surface_moments};
use crate::geometry::Vec3;
use std::cell::OnceCell;

/// How supports and prescribed values are imposed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dirichlet {
    /// Nitsche's method, with the stabilisation that each cell needs.
    #[default]
    Nitsche,
    /// Stiff springs.
    Penalty,
}

/// The degree that a rule spends on the turning of a smooth normal across one facet.
pub const TURNING: usize = 4;

/// The pairs of components on and above the diagonal.
pub const PAIRS: [[usize; 2]; 6] = [[0, 0], [0, 1], [0, 2], [1, 1], [1, 2], [2, 2]];

/// Some of the three components of a value.
pub type Components = [bool; 3];

pub struct Portion<'a> {
    pub element: Element<'a>,
    pub facets: &'a [Facet],
    /// The components that are prescribed here: the condition's, but for those that a later one prescribes.
    pub held: Components,
    pub dirichlet: Dirichlet,
    /// The stiffness that holds the element's prescribed values.
    pub beta: f64,
    /// The mean size of a load over its whole surface, or 0. The far tail of a spot is then not searched for jumps.
    pub typical_load: f64,
    normal_moments: OnceCell<[Moments; 4]>,
}

/// A solution at a point of a portion.
pub struct SurfacePoint {
    pub point: Vec3,
    pub normal: Vec3,
    /// That of its facet.
    pub face: u32,
    pub state: State,
}

impl<'a> Portion<'a> {
    pub fn new(element: Element<'a>, facets: &'a [Facet], held: Components, dirichlet: Dirichlet, beta: f64) -> Self {
        Self { element, facets, held, dirichlet, beta, typical_load: 0.0, normal_moments: OnceCell::new() }
    }

    /// The vector with 0 for each component that is not held.
    pub fn on_held(&self, vector: Vec3) -> Vec3 {
        Vec3::from_fn(|c, _| if self.held[c] { vector[c] } else { 0.0 })
    }

    /// The moments of a vector that depends on point and normal, as far as one shape function needs them.
    ///
    /// `degree` is what the rule spends on the vector itself.
    pub fn moments_of(&self, degree: usize, vector: impl Fn(&Vec3, &Vec3) -> Result<Vec3>) -> Result<[Moments; 3]> {
        let reach = self.element.ansatz.reach_of_one();
        self.moments(reach, degree, |p, n| Ok(vector(p, n)?.into()))
    }

    fn moments<const W: usize>(
        &self,
        reach: Reach,
        degree: usize,
        numbers: impl Fn(&Vec3, &Vec3) -> Result<[f64; W]>,
    ) -> Result<[Moments; W]> {
        let Element { piece, axes, .. } = self.element;
        let on_grid = |p: &Vec3, n: &Vec3| numbers(&axes.to_model(p), &axes.to_model(n));
        let cut =
            (degree > 0).then(|| cut_at_steps(self.facets, &piece.bounds, self.typical_load, on_grid)).transpose()?;
        let facets = cut.as_deref().unwrap_or(self.facets);
        surface_moments(facets, &piece.bounds, reach, degree, |p, facet| on_grid(p, &facet.normal))
    }

    /// As `moments`, for numbers that have no jump on any facet, and may depend on its face too.
    fn smooth_moments<const W: usize>(
        &self,
        reach: Reach,
        degree: usize,
        numbers: impl Fn(u32, &Vec3, &Vec3) -> Result<[f64; W]>,
    ) -> Result<[Moments; W]> {
        let Element { piece, axes, .. } = self.element;
        let on_grid = |p: &Vec3, facet: &Facet| numbers(facet.face, &axes.to_model(p), &axes.to_model(&facet.normal));
        surface_moments(self.facets, &piece.bounds, reach, degree, on_grid)
    }

    /// As `add_load`, for a load that is known to have no jump.
    pub fn add_smooth_load(
        &self,
        loads: &mut Loads,
        degree: usize,
        t: impl Fn(&Vec3, &Vec3) -> Result<Vec3>,
    ) -> Result<()> {
        let moments =
            self.smooth_moments::<3>(self.element.ansatz.reach_of_one(), degree, |_, p, n| Ok(t(p, n)?.into()))?;
        for (c, moments) in moments.iter().enumerate() {
            self.element.add_load(loads, c, 1.0, moments);
        }
        Ok(())
    }

    /// The pair moments of `W` numbers that follow the smooth normal, given a facet's face, a point and its normal.
    pub fn pair_moments_by_face<const W: usize>(
        &self,
        numbers: impl Fn(u32, &Vec3, &Vec3) -> Result<[f64; W]>,
    ) -> Result<[Moments; W]> {
        self.smooth_moments(self.element.ansatz.reach(0), TURNING, numbers)
    }

    /// Adds ∫ k (m·u)(m·v) dA, where m is the smooth normal.
    pub fn add_normal_springs(&self, blocks: &mut Blocks, stiffness: f64, smooth: &Smooth) -> Result<()> {
        let products =
            |face: u32, p: &Vec3, n: &Vec3| smooth.normal(face, p, n).map(|m| PAIRS.map(|[c, d]| m[c] * m[d]));
        for (pair, moments) in PAIRS.into_iter().zip(self.pair_moments_by_face(products)?) {
            if !moments.is_zero() {
                blocks.add(pair, stiffness, &self.element.shape.pair_integrals(&moments, [None; 2]));
            }
        }
        Ok(())
    }

    /// Adds ∫ t·v dA for an applied load t that depends on point and normal.
    pub fn add_load(&self, loads: &mut Loads, degree: usize, t: impl Fn(&Vec3, &Vec3) -> Result<Vec3>) -> Result<()> {
        for (c, moments) in self.moments_of(degree, t)?.iter().enumerate() {
            self.element.add_load(loads, c, 1.0, moments);
        }
        Ok(())
    }

    /// The moments of `W` numbers that depend on point and normal, as far as a pair of shape functions needs them.
    pub fn pair_moments<const W: usize>(
        &self,
        degree: usize,
        numbers: impl Fn(&Vec3, &Vec3) -> Result<[f64; W]>,
    ) -> Result<[Moments; W]> {
        self.moments(self.element.ansatz.reach(0), degree, numbers)
    }

    /// The pair moments of 1, and for Nitsche's method those of the normal along the grid's axes.
    pub fn normal_moments(&self) -> Result<&[Moments; 4]> {
        if let Some(known) = self.normal_moments.get() {
            return Ok(known);
        }
        let wanted = if self.dirichlet == Dirichlet::Nitsche { 1.0 } else { 0.0 };
        let numbers = |_: &Vec3, Facet { normal: n, .. }: &Facet| Ok([1.0, wanted * n.x, wanted * n.y, wanted * n.z]);
        let moments =
            surface_moments(self.facets, &self.element.piece.bounds, self.element.ansatz.reach(0), 0, numbers)?;
        Ok(self.normal_moments.get_or_init(|| moments))
    }
}
