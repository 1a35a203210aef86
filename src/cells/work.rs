//! The rules by which cells are integrated, and the sums that grow while one is.

use super::content::{Class, Content, Points};
use super::lumps::Lumps;
use super::margin::Margin;
use super::moments::{Moments, Reach};
use crate::geometry::{Aabb, Vec3};
use crate::membership::{Classifier, Level, Pmc, Skin, Voter};
use crate::{Progress, Result};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// How cut cells are integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quadrature {
    /// Exactly wherever the surface is sound, and with votes only around its flaws.
    #[default]
    Auto,
    /// The paper's octree, with (p + 1)³ Gauss points in each leaf. As in the paper, all material in a cell is one.
    Octree,
}

/// All that decides how a cell is integrated.
#[derive(Clone)]
pub struct Rule {
    pub quadrature: Quadrature,
    /// The levels of subdivision in a cut cell.
    pub depth: u32,
    /// Gauss points along each axis of an octree leaf.
    pub order: usize,
    pub reach: Reach,
    pub margin: Option<Arc<Margin>>,
}

impl Rule {
    /// The default quadrature, for volumes alone.
    pub fn for_volumes() -> Self {
        Self { quadrature: Quadrature::Auto, depth: 3, order: 1, reach: Reach::VOLUME, margin: None }
    }

    pub fn margin_width(&self) -> f64 {
        self.margin.as_ref().map_or(0.0, |margin| margin.width)
    }
}

/// A rule with the body that it is applied to, ready to be shared between threads.
#[derive(Clone, Copy)]
pub struct Integrator<'a> {
    pub body: &'a Pmc,
    /// Which member that is.
    pub member: usize,
    pub skin: &'a Skin,
    pub classifier: Classifier<'a>,
    pub rule: &'a Rule,
    pub progress: &'a Progress,
}

impl<'a> Integrator<'a> {
    pub fn new(body: &'a Pmc, rule: &'a Rule, progress: &'a Progress) -> Result<Self> {
        let skin = body.skin(progress)?;
        let classifier = body.classifier(progress)?;
        if rule.quadrature == Quadrature::Octree {
            // Built here once, and not by each thread that asks first.
            body.faces();
        }
        Ok(Self { body, member: 0, skin, classifier, rule, progress })
    }
}

/// The content of each lump of a cell.
pub type Contents = SmallVec<[Content; 1]>;

/// The integration of one box, in whose reference cube the moments are taken.
pub struct Work<'a> {
    pub with: Integrator<'a>,
    pub cell: Aabb,
    pub lumps: &'a Lumps,
    pub voter: Voter<'a>,
    pub contents: Contents,
    pub points: Points,
    /// The skin's winding number at the corners of the boxes, which neighbours share.
    lattice: FxHashMap<[u32; 3], f32>,
}

impl<'a> Work<'a> {
    pub fn new(with: Integrator<'a>, cell: &Aabb, lumps: &'a Lumps) -> Self {
        Self {
            with,
            cell: *cell,
            lumps,
            voter: with.classifier.voter(),
            contents: smallvec![Content::default(); lumps.count()],
            points: Points::default(),
            lattice: FxHashMap::default(),
        }
    }

    pub fn local(&self, part: &Aabb) -> Aabb {
        Aabb::new(self.cell.local(&part.low), self.cell.local(&part.high))
    }

    /// The moments of one class of a lump's material, to be added to. What is outside has none.
    pub fn moments_of(&mut self, lump: usize, class: Class) -> Option<&mut Moments> {
        self.contents[lump].of_class(class, self.with.rule.reach)
    }

    /// Adds a box that is of one class throughout.
    pub fn add_whole(&mut self, part: &Aabb, class: Class) {
        if class == Class::Outside {
            return;
        }
        let lump = self.lumps.nearest(&part.centre());
        let local = self.local(part);
        if class == Class::Inside && *part == self.cell {
            self.contents[lump] = Content::full();
        } else if let Some(moments) = self.moments_of(lump, class) {
            moments.add_box(&local);
        }
    }

    /// The skin's winding number at a corner of a box.
    pub fn level_at(&mut self, corner: &Vec3) -> Level {
        let skin = self.with.skin;
        let key = self.cell.local(corner).map(|c| ((c + 1.0) * f64::from(1 << 24) + 0.5) as u32);
        // Faces tend to lie in the boundaries of cells and boxes, so the lattice is drawn in by a hair, off centre.
        let nudged = corner + (self.cell.at([0.4371, 0.5613, 0.4719]) - corner) * 1e-6;
        Level((*self.lattice.entry(key.into()).or_insert_with(|| skin.level(&nudged).0 as f32)).into())
    }
}
