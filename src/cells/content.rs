//! The material of one piece, sure and ambiguous, and the count of the votes that found it.

use super::moments::{Moments, Reach};
use crate::membership::Ballot;
use smallvec::SmallVec;

/// How many integration points there were, and how their votes went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Points {
    /// All points of the octree; with [`Quadrature::Auto`](crate::Quadrature::Auto), the votes taken around flaws.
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
        match (inside, ambiguous) {
            (false, false) => Self::Outside,
            (false, true) => Self::AmbiguousOutside,
            (true, false) => Self::Inside,
            (true, true) => Self::AmbiguousInside,
        }
    }
}

/// Stretches of a line, from and to along its axis.
pub type Intervals = SmallVec<[(f64, f64, Class); 4]>;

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

/// The material of one piece.
#[derive(Clone, Default)]
pub struct Content {
    /// The cell is all sure material, and needs no moments.
    pub is_full: bool,
    /// Sure, ambiguous inside, ambiguous outside.
    classes: [Option<Moments>; 3],
}

impl Content {
    pub fn full() -> Self {
        Self { is_full: true, ..Self::default() }
    }

    fn counted(&self, ambiguous: Ambiguous) -> impl Iterator<Item = &Moments> {
        let count = match ambiguous {
            Ambiguous::Outside => 1,
            Ambiguous::Vote => 2,
            Ambiguous::Inside => 3,
        };
        self.classes[..count].iter().flatten()
    }

    /// The share of the cell that it fills.
    pub fn fraction(&self, ambiguous: Ambiguous) -> f64 {
        if self.is_full { 1.0 } else { self.counted(ambiguous).map(Moments::fraction).sum() }
    }

    /// The first `n` moments along each axis.
    pub fn moments(&self, ambiguous: Ambiguous, n: usize) -> Moments {
        let mut sum = if self.is_full { Moments::full(n) } else { Moments::zero(Reach::cube(n)) };
        for moments in self.counted(ambiguous) {
            sum.add(1.0, &moments.lowest(n));
        }
        sum
    }

    /// The first `n` moments of each class that it has.
    pub(super) fn by_class(&self, n: usize) -> Vec<(Class, Moments)> {
        if self.is_full {
            return vec![(Class::Inside, Moments::full(n))];
        }
        let classes = [Class::Inside, Class::AmbiguousInside, Class::AmbiguousOutside].into_iter().zip(&self.classes);
        classes.filter_map(|(class, moments)| Some((class, moments.as_ref()?.lowest(n)))).collect()
    }

    /// The moments of a class, to be added to. What is outside has none.
    pub(super) fn of_class(&mut self, class: Class, reach: Reach) -> Option<&mut Moments> {
        let slot = &mut self.classes[(class as usize).checked_sub(1)?];
        Some(slot.get_or_insert_with(|| Moments::zero(reach)))
    }
}
