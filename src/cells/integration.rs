//! Integrates the indicator function over a cell: exactly where the surface is sound, or by the paper's octree.

use super::exact;
use super::legendre;
use super::lines::Lattice;
use super::moments::{Moments, Reach};
use crate::geometry::{Aabb, Polygon, Vec3, polygon, triangle};
use crate::membership::{Ballot, Classifier, Pmc, Skin, Voter};
use crate::{Progress, Result};

/// How cut cells are integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quadrature {
    /// Exactly wherever the surface is sound, and with votes only around its flaws.
    #[default]
    Auto,
    /// The paper's octree, with (p + 1)³ Gauss points in each leaf.
    Octree,
}

/// How many integration points there were, and how their votes went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Points {
    /// All points of the octree; with [`Quadrature::Auto`], the votes taken around flaws.
    pub total: u64,
    /// Those in a cut leaf of the vote's tree, or of the integration tree if the vote has none.
    pub on_cut_leaves: u64,
    /// Those whose vote was not unanimous.
    pub ambiguous: u64,
    /// Those with as many rays for inside as for outside.
    pub tied: u64,
}

impl Points {
    pub(super) fn count(&mut self, ballot: &Ballot, on_cut_leaf: bool) {
        *self += Self {
            total: 1,
            on_cut_leaves: on_cut_leaf.into(),
            ambiguous: ballot.ambiguous.into(),
            tied: ballot.is_tied().into(),
        };
    }
}

impl std::ops::AddAssign for Points {
    fn add_assign(&mut self, other: Self) {
        self.total += other.total;
        self.on_cut_leaves += other.on_cut_leaves;
        self.ambiguous += other.ambiguous;
        self.tied += other.tied;
    }
}

/// What a region counts as. The moments of each class but the first are kept apart, so one pass serves a bracket.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Outside,
    Inside,
    AmbiguousInside,
    AmbiguousOutside,
}

impl Class {
    pub fn is_inside(self) -> bool {
        matches!(self, Self::Inside | Self::AmbiguousInside)
    }

    pub fn of(inside: bool, ambiguous: bool) -> Self {
        [[Self::Outside, Self::AmbiguousOutside], [Self::Inside, Self::AmbiguousInside]][usize::from(inside)]
            [usize::from(ambiguous)]
    }
}

/// What counts as material where the vote is not unanimous.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ambiguous {
    /// What the vote says.
    #[default]
    Vote,
    /// All of it.
    Inside,
    /// None of it.
    Outside,
}

/// The material in one cell.
#[derive(Clone, Default)]
pub struct Content {
    /// The cell is all sure material, and needs no moments.
    pub is_full: bool,
    /// Sure, ambiguous inside, ambiguous outside.
    parts: [Option<Moments>; 3],
}

impl Content {
    fn parts(&self, ambiguous: Ambiguous) -> impl Iterator<Item = &Moments> {
        let count = match ambiguous {
            Ambiguous::Outside => 1,
            Ambiguous::Vote => 2,
            Ambiguous::Inside => 3,
        };
        self.parts[..count].iter().flatten()
    }

    pub fn fraction(&self, ambiguous: Ambiguous) -> f64 {
        if self.is_full { 1.0 } else { self.parts(ambiguous).map(Moments::fraction).sum() }
    }

    /// The first `n` moments along each axis.
    pub fn moments(&self, ambiguous: Ambiguous, n: usize) -> Moments {
        let mut sum = if self.is_full { Moments::full(n) } else { Moments::zero(n) };
        self.parts(ambiguous).for_each(|part| sum.add(1.0, &part.lowest(n)));
        sum
    }

    pub(super) fn part(&mut self, class: Class, n: usize) -> Option<&mut Moments> {
        Some(self.parts[(class as usize).checked_sub(1)?].get_or_insert_with(|| Moments::zero(n)))
    }
}

#[derive(Clone, Copy)]
pub struct Integrator<'a> {
    pub body: &'a Pmc,
    pub skin: &'a Skin,
    classifier: Classifier<'a>,
    quadrature: Quadrature,
    pub depth: u32,
    /// Gauss points along each axis of an octree leaf.
    pub order: usize,
    pub reach: Reach,
    pub margin: Option<&'a super::Margin>,
    pub progress: &'a Progress,
}

/// The integration of one cell.
pub(super) struct Work<'a> {
    pub rules: Integrator<'a>,
    pub cell: Aabb,
    pub voter: Voter<'a>,
    pub content: Content,
    pub points: Points,
    pub lattice: Lattice,
}

impl<'a> Integrator<'a> {
    pub fn new(
        body: &'a Pmc,
        quadrature: Quadrature,
        depth: u32,
        order: usize,
        reach: Reach,
        progress: &'a Progress,
    ) -> Result<Self> {
        let (skin, classifier) = (body.skin(progress)?, body.classifier(progress)?);
        if quadrature == Quadrature::Octree {
            body.faces();
        }
        Ok(Self { body, skin, classifier, quadrature, depth, order, reach, margin: None, progress })
    }

    pub fn integrate(&self, cell: &Aabb) -> Result<(Content, Points)> {
        let (content, points, lattice) = Default::default();
        let mut work = Work { rules: *self, cell: *cell, voter: self.classifier.voter(), content, points, lattice };
        match self.quadrature {
            Quadrature::Auto => {
                work.auto(cell, 0, &self.skin.faces_near(&cell.grown(self.margin.map_or(0.0, |margin| margin.width))))?
            }
            Quadrature::Octree => work.octree(cell, 0, &self.body.faces().within(cell))?,
        }
        if work.content.fraction(Ambiguous::Outside) > 1.0 - 1e-13 {
            work.content = Content { is_full: true, ..Content::default() };
        }
        Ok((work.content, work.points))
    }
}

impl Work<'_> {
    pub fn local(&self, part: &Aabb) -> Aabb {
        Aabb::new(self.cell.local(&part.low), self.cell.local(&part.high))
    }

    fn add_whole(&mut self, part: &Aabb, level: u32, class: Class) {
        let local = self.local(part);
        if class == Class::Inside && level == 0 {
            self.content.is_full = true;
        } else if let Some(moments) = self.content.part(class, self.rules.reach.count) {
            moments.add_box(&local);
        }
    }

    fn octree(&mut self, part: &Aabb, level: u32, faces: &[u32]) -> Result<()> {
        self.rules.progress.check()?;
        let (model, order) = (self.rules.body.model(), self.rules.order);
        let faces: Vec<u32> =
            faces.iter().copied().filter(|&f| triangle::meets_box(&model.triangle(f as usize), part)).collect();
        if faces.is_empty() {
            if let Some(inside) = self.voter.uniform(part) {
                self.points.total += order.pow(3) as u64;
                self.add_whole(part, level, Class::of(inside, false));
                return Ok(());
            }
        } else if level < self.rules.depth {
            return (0..8).try_for_each(|corner| self.octree(&part.octant(corner), level + 1, &faces));
        }
        let (rule, local) = (legendre::gauss(order), self.local(part));
        let mut weights = [(); 4].map(|()| Vec::new());
        for (i, (p, weight)) in legendre::gauss_points(part, order).enumerate() {
            let ballot = self.voter.vote(&p);
            self.points.count(&ballot, self.voter.on_cut_leaf(&p).unwrap_or(!faces.is_empty()));
            let class = &mut weights[Class::of(ballot.inside, ballot.ambiguous) as usize];
            class.resize(order.pow(3), 0.0);
            class[i] = weight * local.volume() / 8.0;
        }
        let points = [0, 1, 2].map(|axis| {
            rule.iter().map(|(x, _)| local.centre()[axis] + x * local.size()[axis] / 2.0).collect::<Vec<_>>()
        });
        for class in [Class::Inside, Class::AmbiguousInside, Class::AmbiguousOutside] {
            let (weights, n) = (&weights[class as usize], self.rules.reach.count);
            if let Some(moments) = (!weights.is_empty()).then(|| self.content.part(class, n)).flatten() {
                moments.add(1.0, &Moments::of_points(n, [&points[0], &points[1], &points[2]], weights));
            }
        }
        Ok(())
    }

    fn auto(&mut self, part: &Aabb, level: u32, faces: &[u32]) -> Result<()> {
        self.rules.progress.check()?;
        // A face that lies in the box's boundary does not cut it.
        let (skin, inner) =
            (self.rules.skin, part.grown(self.rules.margin.map_or(-self.touching(part), |margin| margin.width)));
        let faces: Vec<u32> =
            faces.iter().copied().filter(|&f| triangle::meets_box(&skin.triangle(f as usize), &inner)).collect();
        let ends_within = |side: u32| {
            let [a, b, _] = skin.mesh.side_vertices(side).map(|v| skin.mesh.points[v as usize]);
            triangle::meets_box(&[a, b, b], &inner)
        };
        if faces.is_empty() {
            if let Some(class) = self.uniform(part, level) {
                self.add_whole(part, level, class);
                return Ok(());
            }
        } else if self.rules.margin.is_none()
            && !faces.iter().any(|&f| skin.open_sides(f as usize).any(ends_within))
            && self.add_exactly(part, &faces)
        {
            return Ok(());
        }
        if level < self.rules.depth && !(level + 1 == self.rules.depth && level >= 2 && self.is_plain(part, &faces)) {
            return (0..8).try_for_each(|corner| self.auto(&part.octant(corner), level + 1, &faces));
        }
        self.add_by_lines(part, level, &faces);
        Ok(())
    }

    /// How near a box's boundary a face must be to count as lying in it.
    fn touching(&self, part: &Aabb) -> f64 {
        (3e-10 * part.size().max() + 4e-16 * part.low.amax()).min(1e-4 * part.size().min())
    }

    /// Adds the exact moments, unless the pieces of surface in the box fail to bound a body in it.
    fn add_exactly(&mut self, part: &Aabb, faces: &[u32]) -> bool {
        let (skin, cube) = (self.rules.skin, Aabb::new(Vec3::repeat(-1.0), Vec3::repeat(1.0)));
        let mut pieces: Vec<Polygon> = Vec::new();
        for &f in faces {
            skin.exposed(f as usize, |piece| {
                let local: Polygon = piece.iter().map(|p| part.local(p)).collect();
                pieces.extend(Some(polygon::clip(&local, &cube)).filter(|piece| piece.len() >= 3));
            });
        }
        // The body may end in a hole, with no face to show for it; that would part some corner from the others.
        let mut is_clear = true;
        let mut fractions = exact::PROBES.iter().enumerate().map_while(|(k, probe)| {
            let winding = (k < 2 || !is_clear).then(|| skin.winding(&part.at(probe.map(|c| (c + 1.0) / 2.0))))?;
            is_clear &= (winding - 0.5).abs() > 0.4;
            Some(f64::from(u8::from(winding > 0.5)) + exact::fraction_less_membership(&pieces, &Vec3::from(*probe)))
        });
        let (fraction, slack) = (fractions.next().unwrap_or(0.0), 10.0 * self.touching(part) / part.size().min());
        if !(fractions.all(|other| (other - fraction).abs() <= slack) && (-slack..=1.0 + slack).contains(&fraction)) {
            return false;
        }
        let (local, reach) = (self.local(part), self.rules.reach);
        if let Some(moments) = self.content.part(Class::of(fraction > 0.0, false), reach.count) {
            moments.add_part(&local, &exact::moments(&pieces, fraction, reach));
        }
        true
    }
}
