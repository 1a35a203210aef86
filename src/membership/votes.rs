//! The votes that decide single points, the paper's majority of rays (§4.4) among them.

use super::Skin;
use super::level::Level;
use super::tree::{Leaf, Tree};
use super::winding::Winding;
use crate::geometry::{Aabb, Bvh, Site, Triangle, Vec3, predicates, triangle};
use crate::model::Model;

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

    fn of_rays(rays_inside: u32, rays_outside: u32) -> Self {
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

/// The faces that rays count: the model's own, doubles and all.
#[derive(Clone, Copy)]
pub struct Faces<'a> {
    pub model: &'a Model,
    pub tree: &'a Bvh,
    pub skin: &'a Skin,
}

impl Faces<'_> {
    fn get(&self, face: usize) -> Option<Triangle> {
        (!self.skin.is_overruled(face)).then(|| self.model.triangle(face))
    }
}

/// With more faces than this around a leaf, a search of the tree is quicker than a list.
const CROWDED: usize = 64;

/// The midpoint of an uncut leaf, and the faces that a ray to it may cross, each with the side that it lies on.
struct Anchor {
    point: Vec3,
    inside: bool,
    faces: Vec<(u32, i32)>,
}

/// Votes on points. It remembers the surroundings of the last cut leaf, so points are best taken in order.
pub struct Voter<'a> {
    classifier: Classifier<'a>,
    site: Option<Site>,
    triangles: Vec<Triangle>,
    anchors: Vec<Anchor>,
    sides: Vec<i32>,
    /// Whether there are too many faces around to list them, so that each ray searches the tree.
    is_crowded: bool,
}

impl<'a> Classifier<'a> {
    pub fn voter(self) -> Voter<'a> {
        Voter {
            classifier: self,
            site: None,
            triangles: Vec::new(),
            anchors: Vec::new(),
            sides: Vec::new(),
            is_crowded: false,
        }
    }
}

/// The uncut leaves around a cut one, nearest ring first. Beyond the tree there always are some.
fn uncut_neighbours(tree: &Tree, site: Site) -> Vec<(Leaf, Site)> {
    let mut found = Vec::new();
    for ring in 1i64.. {
        let width = 2 * ring + 1;
        for i in 0..width.pow(3) {
            let offset = [i % width, i / width % width, i / (width * width)].map(|c| c - ring);
            if offset.iter().any(|c| c.abs() == ring) {
                let neighbour = tree.leaf(site.shifted(offset));
                if neighbour.0 != Leaf::Cut && !found.contains(&neighbour) {
                    found.push(neighbour);
                }
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    found
}

impl Voter<'_> {
    pub fn vote(&mut self, p: &Vec3) -> Ballot {
        match self.classifier {
            Classifier::Robust(skin) if skin.is_closed() => {
                let inside = skin.contains(p);
                Ballot::of_rays(inside.into(), (!inside).into())
            }
            Classifier::Robust(skin) => Ballot::of_level(skin.level(p)),
            Classifier::Winding(winding) => Ballot::of_level(Level(winding.at(p).abs())),
            Classifier::Rays { faces, tree, single } => {
                let site = tree.site_of(p);
                if self.site != Some(site) {
                    match tree.leaf(site).0 {
                        Leaf::Cut => self.survey(faces, tree, site, single),
                        leaf => return Ballot { inside: leaf == Leaf::Inside, ..Ballot::default() },
                    }
                }
                self.cast_rays(faces, p)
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

    /// Whether `p` lies in a cut leaf of the vote's tree, if it uses one.
    pub fn on_cut_leaf(&self, p: &Vec3) -> Option<bool> {
        let Classifier::Rays { tree, .. } = self.classifier else { return None };
        let site = tree.site_of(p);
        Some(self.site == Some(site) || tree.leaf(site).0 == Leaf::Cut)
    }

    fn survey(&mut self, faces: Faces<'_>, tree: &Tree, site: Site, single: bool) {
        let leaf = tree.bounds(site);
        let midpoint = |(state, site): (Leaf, Site)| (tree.bounds(site).centre(), state == Leaf::Inside);
        let mut ends: Vec<(Vec3, bool)> = uncut_neighbours(tree, site).into_iter().map(midpoint).collect();
        if single {
            ends.sort_by(|a, b| (a.0 - leaf.centre()).norm().total_cmp(&(b.0 - leaf.centre()).norm()));
            ends.truncate(1);
        }
        let reach = |end: &Vec3| leaf.union(&Aabb::new(*end, *end)).grown(1e-9 * leaf.diagonal());
        let around = ends.iter().fold(leaf, |bounds, end| bounds.union(&reach(&end.0)));
        self.triangles.clear();
        let near = faces.tree.within(&around);
        self.is_crowded = near.len() > CROWDED;
        let listed = near.iter().filter(|_| !self.is_crowded).filter_map(|&f| faces.get(f as usize));
        self.triangles.extend(listed.filter(|t| triangle::meets_box(t, &around)));
        let anchor = |(point, inside): (Vec3, bool)| {
            let reach = reach(&point);
            let in_the_way = (0..).zip(&self.triangles).filter(|(_, t)| triangle::meets_box(t, &reach));
            Anchor { point, inside, faces: in_the_way.map(|(i, t)| (i, predicates::side(t, &point))).collect() }
        };
        self.anchors = ends.into_iter().map(anchor).collect();
        self.site = Some(site);
    }

    fn cast_rays(&mut self, faces: Faces<'_>, p: &Vec3) -> Ballot {
        self.sides.clear();
        self.sides.extend(self.triangles.iter().map(|t| predicates::side(t, p)));
        let says_inside = |anchor: &&Anchor| {
            let crossed = |&&(i, side): &&(u32, i32)| {
                self.sides[i as usize] != side
                    && predicates::line_pierces(&self.triangles[i as usize], p, &anchor.point)
            };
            let mut crossings = anchor.faces.iter().filter(crossed).count();
            if self.is_crowded {
                faces.tree.along(p, &anchor.point, |f| {
                    crossings +=
                        usize::from(faces.get(f).is_some_and(|t| predicates::crossing(&t, p, &anchor.point) != 0))
                });
            }
            anchor.inside != (crossings % 2 == 1)
        };
        let inside = self.anchors.iter().filter(says_inside).count();
        Ballot::of_rays(inside as u32, (self.anchors.len() - inside) as u32)
    }
}
