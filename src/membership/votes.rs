//! The votes that decide single points, the paper's majority of rays (§4.4) among them.

use super::Skin;
use super::level::Level;
use super::rays::{Faces, Survey};
use super::tree::{Leaf, Tree};
use super::winding::Winding;
use crate::geometry::{Aabb, Site, Vec3};
use rustc_hash::FxHashMap;

/// The outcome of a vote on one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ballot {
    /// The decision. A tie counts as outside.
    pub inside: bool,
    /// Whether some rays disagree, or the winding number is between ¼ and ¾.
    pub ambiguous: bool,
    /// How many rays say inside. Votes by winding number cast none.
    pub rays_inside: u32,
    /// How many rays say outside.
    pub rays_outside: u32,
}

impl Ballot {
    /// Whether as many rays say inside as outside.
    pub fn is_tied(&self) -> bool {
        self.ambiguous && self.rays_inside > 0 && self.rays_inside == self.rays_outside
    }

    fn of_rays([rays_inside, rays_outside]: [u32; 2]) -> Self {
        Self {
            inside: rays_inside > rays_outside,
            ambiguous: rays_inside > 0 && rays_outside > 0,
            rays_inside,
            rays_outside,
        }
    }

    fn of_level(level: Level) -> Self {
        Self { inside: level.is_inside(), ambiguous: level.is_ambiguous(), ..Self::default() }
    }
}

/// A vote with all that it needs, ready to be shared between threads.
#[derive(Clone, Copy)]
pub enum Classifier<'a> {
    Robust(&'a Skin),
    Winding(&'a Winding),
    Rays { faces: Faces<'a>, tree: &'a Tree, single: bool },
}

/// Listing a face around a leaf pays if the leaf has a point for so many, and in no case beyond the second count.
const FACES_A_POINT: usize = 64;
const MOST_FACES: usize = 4000;

/// Surveys are forgotten once they have so many shadows and leaves between them. That many stay in the cache.
const MOST_REMEMBERED: usize = 20_000;

/// Votes on points. It remembers the surroundings of the last cut leaves, so points are best taken in order.
pub struct Voter<'a> {
    classifier: Classifier<'a>,
    surveys: FxHashMap<Site, Survey>,
    remembered: usize,
    /// Room for that of some points.
    narrowed: Survey,
}

impl<'a> Classifier<'a> {
    pub fn voter(self) -> Voter<'a> {
        Voter { classifier: self, surveys: FxHashMap::default(), remembered: 0, narrowed: Survey::default() }
    }
}

impl Voter<'_> {
    pub fn vote(&mut self, p: &Vec3) -> Ballot {
        match self.classifier {
            Classifier::Robust(skin) if skin.is_closed() => {
                let inside = skin.contains(p);
                Ballot::of_rays([inside.into(), (!inside).into()])
            }
            Classifier::Robust(skin) => Ballot::of_level(skin.level(p)),
            Classifier::Winding(winding) => Ballot::of_level(Level(winding.at(p).abs())),
            Classifier::Rays { .. } => {
                let mut own = Ballot::default();
                self.vote_on_all(std::slice::from_ref(p), |_, ballot, _| own = ballot);
                own
            }
        }
    }

    /// Visits each of some points that lie close together with its number, its vote, and whether it lies in a cut leaf
    /// of the vote's tree, if that uses one.
    pub fn vote_on_all(&mut self, points: &[Vec3], mut visit: impl FnMut(usize, Ballot, Option<bool>)) {
        let Classifier::Rays { faces, tree, single } = self.classifier else {
            return points.iter().enumerate().for_each(|(k, p)| visit(k, self.vote(p), None));
        };
        let mut placed: Vec<(Site, usize)> = points.iter().map(|p| tree.site_of(p)).zip(0..).collect();
        placed.sort_unstable_by_key(|(site, _)| site.at);
        for group in placed.chunk_by(|a, b| a.0 == b.0) {
            let (site, _) = group[0];
            let (leaf, _) = tree.leaf(site);
            if leaf != Leaf::Cut {
                let ballot = Ballot { inside: leaf == Leaf::Inside, ..Ballot::default() };
                group.iter().for_each(|&(_, k)| visit(k, ballot, Some(false)));
                continue;
            }
            if self.remembered > MOST_REMEMBERED {
                self.surveys.clear();
                self.remembered = 0;
            }
            let of_leaf = self.surveys.entry(site).or_insert_with(|| {
                let survey = Survey::new(faces, tree, site, single, (FACES_A_POINT * group.len()).min(MOST_FACES));
                self.remembered += survey.shadows() + 1;
                survey
            });
            self.narrowed.narrow(of_leaf, &Aabb::around(group.iter().map(|&(_, k)| &points[k])));
            for &(_, k) in group {
                visit(k, Ballot::of_rays(self.narrowed.cast(faces, &points[k])), Some(true));
            }
        }
    }

    /// The vote, and a level that says the same.
    ///
    /// If the vote has a winding number, that is the level, and it varies smoothly across holes.
    pub fn vote_with_level(&mut self, p: &Vec3) -> (Ballot, Level) {
        let level = match self.classifier {
            Classifier::Robust(skin) => skin.level(p),
            Classifier::Winding(winding) => Level(winding.at(p).abs()),
            Classifier::Rays { .. } => {
                let ballot = self.vote(p);
                return (ballot, Level::standing_for(ballot.inside, ballot.ambiguous));
            }
        };
        (Ballot::of_level(level), level)
    }

    /// Whether the vote is surely the same throughout a box that no face meets, and if so, which way.
    pub fn uniform(&mut self, bounds: &Aabb) -> Option<bool> {
        match self.classifier {
            Classifier::Robust(skin) if skin.is_closed() => Some(skin.contains(&bounds.centre())),
            Classifier::Rays { tree, .. } => tree.uniform(bounds),
            _ => {
                let centre = self.vote(&bounds.centre());
                let inner = bounds.grown(-1e-6 * bounds.size().min());
                (!centre.ambiguous && (0..8).all(|corner| self.vote(&inner.corner(corner)) == centre))
                    .then_some(centre.inside)
            }
        }
    }
}
