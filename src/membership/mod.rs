//! Point membership classification (paper, §4): the only code that decides between inside and outside.

mod assembling;
mod beliefs;
mod bodies;
mod carving;
mod complexes;
mod composition;
mod covering;
mod doubts;
mod exposure;
mod extent;
mod films;
mod fins;
mod hairlines;
mod holes;
mod layers;
mod level;
mod loose;
mod making;
mod mating;
mod members;
mod narrows;
mod nesting;
mod parts;
mod rays;
mod reading;
mod remarks;
mod seeding;
mod sheet;
mod shells;
mod sight;
mod skin;
mod solid_angles;
mod splitting;
mod stitching;
mod tiles;
mod trays;
mod tree;
mod votes;
mod winding;

#[cfg(test)]
mod tests;

pub(crate) use carving::{Carving, Operand, carve, reaches_into};
pub(crate) use doubts::Place;
pub(crate) use extent::SPECK;
pub(crate) use films::Film;
pub(crate) use level::Level;
pub(crate) use members::SAME_SIZE;
pub(crate) use parts::Parts;
pub(crate) use skin::Skin;
pub(crate) use splitting::split_by;
pub use tree::Leaf;
pub use votes::Ballot;
pub(crate) use votes::{Classifier, Voter};

use crate::cache::{once, try_once};
use crate::error::{self, Error, ErrorKind, Result};
use crate::formats::{self, vtu::Array, vtu::Vtu};
use crate::geometry::{self, Aabb, Axes, Bvh, Vec3};
use crate::model::Model;
use crate::table::{Table, Value};
use crate::{Progress, limits, text};
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use tree::{Goal, Leak, Tree};
use winding::Winding;

/// The most levels below a root cell.
const MAX_DEPTH: u32 = 20;
/// A tree that has not leaked stops growing past this many cut leaves: by default, and in the search for n_max.
const CUT_LEAVES: [usize; 2] = [30_000, 1_000_000];

/// How a point near the surface is decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vote {
    /// The winding number of the surface once doubles are merged and each face's outer side is found.
    #[default]
    Robust,
    /// The paper's majority of rays to the neighbouring uncut leaves.
    Majority,
    /// One ray to the nearest uncut leaf.
    SingleRay,
    /// The winding number of the faces as the model orients them.
    Winding,
}

impl Vote {
    pub(crate) const NAMES: [(&str, Self); 4] = [
        ("robust", Self::Robust),
        ("majority", Self::Majority),
        ("single_ray", Self::SingleRay),
        ("winding", Self::Winding),
    ];
}

/// Options of [`Pmc::new`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PmcOptions {
    /// Levels below each root cell. By default, one at which the fill does not leak.
    pub depth: Option<u32>,
    /// Whether a given depth may leak.
    pub allow_leak: bool,
    /// The lowest corner of the tree.
    pub origin: Option<Vec3>,
    /// The edges of the tree's box.
    pub size: Option<Vec3>,
    /// The root grid. Without `origin` and `size` it covers the model's bounding box.
    pub cells: Option<[usize; 3]>,
    /// How points near the surface are decided.
    pub vote: Vote,
    /// Points whose closed region is material, whatever the program would conclude.
    pub inside: Vec<Vec3>,
    /// Points whose closed region is void.
    pub outside: Vec<Vec3>,
}

struct Shared {
    model: Model,
    options: PmcOptions,
    skin: OnceLock<Arc<Skin>>,
    /// The model with the box of the main body.
    core: OnceLock<Model>,
    without_specks: OnceLock<Pmc>,
    parts: OnceLock<Parts>,
    /// Its name, if it is a part of another.
    name_as_part: OnceLock<String>,
    faces: OnceLock<Bvh>,
    winding: OnceLock<Winding>,
    tree: OnceLock<(Tree, Option<Leak>)>,
    max_depth: OnceLock<u32>,
    /// The last result of `along`, which every round of a refinement asks for.
    turned: Mutex<Option<(Axes, Pmc)>>,
}

/// A point membership classifier: the body that a model stands for, flaws and all.
///
/// What it holds is built when first needed and shared by its clones. `Pmc::from(&model)` has the default options.
#[derive(Clone)]
pub struct Pmc(Arc<Shared>);

impl From<&Model> for Pmc {
    fn from(model: &Model) -> Self {
        Self::unbuilt(model, PmcOptions::default())
    }
}

impl From<&Self> for Pmc {
    fn from(pmc: &Self) -> Self {
        pmc.clone()
    }
}

impl Pmc {
    fn unbuilt(model: &Model, options: PmcOptions) -> Self {
        Self(Arc::new(Shared {
            model: model.clone(),
            options,
            skin: OnceLock::new(),
            core: OnceLock::new(),
            without_specks: OnceLock::new(),
            parts: OnceLock::new(),
            name_as_part: OnceLock::new(),
            faces: OnceLock::new(),
            winding: OnceLock::new(),
            tree: OnceLock::new(),
            max_depth: OnceLock::new(),
            turned: Mutex::default(),
        }))
    }

    /// The model with the size, and so the tolerances and sides, that it has without debris and outlying specks.
    pub(crate) fn core(&self, progress: &Progress) -> Result<&Model> {
        try_once(&self.0.core, || Ok(self.model().framed(self.skin(progress)?.main)))
    }

    /// The skin and the core if the skin has been built, and else the model alone.
    pub(crate) fn as_far_as_known(&self) -> (&Model, Option<&Skin>) {
        match self.0.skin.get() {
            Some(skin) => (once(&self.0.core, || self.model().framed(skin.main)), Some(skin)),
            None => (self.model(), None),
        }
    }

    /// As `core`. A model that encloses nothing is its own.
    pub(crate) fn core_or_all(&self, progress: &Progress) -> Result<&Model> {
        match self.core(progress) {
            Err(error) if error.kind() == ErrorKind::Geometry => Ok(self.model()),
            core => core,
        }
    }

    /// The box around the body, which no debris widens; or around a model that encloses nothing.
    pub(crate) fn bounds_or_all(&self, progress: &Progress) -> Result<Aabb> {
        match self.skin(progress) {
            Err(error) if error.kind() == ErrorKind::Geometry => Ok(self.model().bounds()),
            skin => Ok(skin?.bounds),
        }
    }

    /// The body without its outlying specks. Its skin has the same faces.
    pub(crate) fn without_specks(&self, progress: &Progress) -> Result<&Self> {
        try_once(&self.0.without_specks, || {
            let body = Self::unbuilt(self.core(progress)?, self.0.options.clone());
            let skin = self.skin(progress)?.without_specks();
            try_once(&body.0.parts, || self.parts(progress)?.without_specks(progress))?;
            once(&body.0.skin, || Arc::new(skin));
            Ok(body)
        })
    }

    /// The same body with its coordinates along other axes. Its skin has the same faces, read the same way.
    pub(crate) fn along(&self, axes: &Axes, progress: &Progress) -> Result<Self> {
        if !axes.are_turned() {
            return Ok(self.clone());
        }
        let last = || self.0.turned.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, turned)) = last().as_ref().filter(|(known, _)| known == axes) {
            return Ok(turned.clone());
        }
        let model = self.model().mapped(|p| axes.to_grid(p), false)?;
        let turned = Self::unbuilt(&model, PmcOptions { vote: self.vote_kind(), ..PmcOptions::default() });
        let skin = self.skin(progress)?.along(axes, &model.bounds());
        once(&turned.0.skin, || Arc::new(skin));
        *last() = Some((*axes, turned.clone()));
        Ok(turned)
    }

    /// Builds the classifier. A given depth at which the fill leaks is an error, unless leaks are allowed.
    pub fn new(model: &Model, options: PmcOptions, progress: &Progress) -> Result<Self> {
        options
            .inside
            .iter()
            .chain(&options.outside)
            .try_for_each(|&p| geometry::finite_point("a seed", p).map(drop))?;
        if options.vote == Vote::Winding && options.inside.len() + options.outside.len() > 0 {
            return Err(Error::input("the winding vote follows the model's orientation and takes no seeds")
                .with_help("use another vote"));
        }
        if let Some(depth) = options.depth.filter(|&depth| depth > MAX_DEPTH) {
            return Err(Error::too_large(format!("a depth of {depth} is past the limit of {MAX_DEPTH}")));
        }
        let pmc = Self::unbuilt(model, options).fitted_to_seeds(progress)?;
        pmc.root(extent::without_remote(model))?;
        if pmc.0.options.depth.is_some() {
            pmc.tree(progress)?;
        }
        pmc.classifier(progress)?;
        Ok(pmc)
    }

    /// The model that it classifies against.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    pub(crate) fn skin(&self, progress: &Progress) -> Result<&Skin> {
        self.shared_skin(progress).map(Arc::as_ref)
    }

    fn shared_skin(&self, progress: &Progress) -> Result<&Arc<Skin>> {
        try_once(&self.0.skin, || {
            let skin = self.read_skin(progress);
            if let Some(name) = self.0.name_as_part.get() {
                return skin.map(Arc::new).map_err(|error| error.within(format!("part `{name}`")));
            }
            let skin = skin?;
            skin.notes.iter().for_each(|note| progress.note(note));
            skin.warnings().iter().for_each(|warning| progress.warn(warning));
            Ok(Arc::new(skin))
        })
    }

    /// A tree over the model's own faces, doubles and all.
    pub(crate) fn faces(&self) -> &Bvh {
        once(&self.0.faces, || Bvh::new(self.model().faces(), |f| Aabb::around(&self.model().triangle(f))))
    }

    /// The box and the cells of a tree over a body within `bounds`.
    fn root(&self, bounds: Aabb) -> Result<(Aabb, [usize; 3])> {
        let options = &self.0.options;
        let cells = options.cells.unwrap_or([1; 3]);
        limits::reserve_cells(cells)?;
        let root = match (options.origin, options.size) {
            (Some(origin), Some(size)) => {
                size.iter().try_for_each(|&edge| error::positive("the tree's size", edge).map(drop))?;
                Aabb::new(geometry::finite_point("the origin", origin)?, origin + size)
            }
            (None, None) if options.cells.is_some() && bounds.size().min() > 0.0 => bounds,
            (None, None) => {
                // Odd margins keep the faces of ordinary models off the leaves' boundaries.
                let edge = bounds.size().max();
                let low = bounds.centre() - Vec3::new(0.5713, 0.5591, 0.5807) * edge;
                Aabb::new(low, low.add_scalar(1.1371 * edge))
            }
            _ => {
                return Err(
                    Error::input("`origin` and `size` place the tree together").with_help("give both, or neither")
                );
            }
        };
        if !root.grown(self.model().resolution()).encloses(&bounds) {
            let [a, b, c, d] = [root.low, root.high, bounds.low, bounds.high].map(|p| text::point(&p));
            return Err(Error::input(format!("the tree, from {a} to {b}, does not cover the model, from {c} to {d}"))
                .with_help("make `size` larger, or leave out `origin` and `size`"));
        }
        Ok((root, cells))
    }

    fn grow(&self, goal: Goal, progress: &Progress) -> Result<(Tree, Option<Leak>)> {
        let skin = self.skin(progress)?;
        Tree::grow(self.model(), self.faces(), skin, self.root(skin.bounds)?, goal, progress)
    }

    fn tree(&self, progress: &Progress) -> Result<&(Tree, Option<Leak>)> {
        try_once(&self.0.tree, || {
            let PmcOptions { depth, allow_leak, .. } = self.0.options;
            let cut_leaves = if depth.is_some() { usize::MAX } else { CUT_LEAVES[0] };
            let through_leaks = allow_leak && depth.is_some();
            let (tree, leak) =
                self.grow(Goal { depth: depth.unwrap_or(MAX_DEPTH), cut_leaves, through_leaks }, progress)?;
            if let Some(leak) = leak {
                let what = format!(
                    "at depth {} the flood fill leaks into the body, as far as {}",
                    leak.depth,
                    text::point(&leak.at)
                );
                if through_leaks {
                    progress.warn(&what);
                } else if leak.depth == 0 {
                    return Err(
                        Error::geometry(what).with_help("the root cells already fit through a gap: use fewer `cells`")
                    );
                } else if depth.is_some() {
                    let size = text::digits(tree.leaf_size() / 2.0, 3);
                    let help =
                        format!("leaves of size {size} fit through a gap; the deepest sound depth is {}", tree.depth);
                    return Err(Error::geometry(what)
                        .with_help(help + ". Use that, leave out `depth`, or set `allow_leak: true`"));
                } else if self.0.options.vote != Vote::Robust && !tree.has_inside() {
                    progress.warn(&format!(
                        "{what}, and no coarser tree has a leaf inside it; the robust vote does not need one"
                    ));
                }
            }
            Ok((tree, leak))
        })
    }

    pub(crate) fn classifier(&self, progress: &Progress) -> Result<Classifier<'_>> {
        let model = self.model();
        let vote = self.0.options.vote;
        Ok(match vote {
            Vote::Robust => Classifier::Robust(self.skin(progress)?),
            Vote::Winding if model.bounds().diagonal() == 0.0 || model.faces() == 0 => {
                Classifier::Robust(self.skin(progress)?)
            }
            Vote::Winding => Classifier::Winding(try_once(&self.0.winding, || {
                Ok(Winding::new(self.faces(), |f| (model.triangle(f), 1.0)))
            })?),
            Vote::Majority | Vote::SingleRay => Classifier::Rays {
                faces: rays::Faces { model, tree: self.faces(), skin: self.skin(progress)? },
                tree: &self.tree(progress)?.0,
                single: vote == Vote::SingleRay,
            },
        })
    }

    /// The vote on one point.
    pub fn vote(&self, point: impl Into<Vec3>, progress: &Progress) -> Result<Ballot> {
        Ok(self.classifier(progress)?.voter().vote(&geometry::finite_point("the point", point)?))
    }

    /// The votes on many points, taken in parallel.
    pub fn votes(&self, points: &[Vec3], progress: &Progress) -> Result<Vec<Ballot>> {
        points.iter().try_for_each(|&p| geometry::finite_point("a point", p).map(drop))?;
        let classifier = self.classifier(progress)?;
        let order = geometry::in_spatial_order(points, &self.model().bounds());
        let runs: Vec<&[usize]> = order.chunks(512).collect();
        let of_runs = progress.stage("classifying points", runs.len()).map(runs.len(), |run| {
            let mut voter = classifier.voter();
            let own: Vec<Vec3> = runs[run].iter().map(|&k| points[k]).collect();
            Ok(own.iter().map(|p| voter.vote(p)).collect::<Vec<_>>())
        })?;
        let mut ballots = vec![Ballot::default(); points.len()];
        for (&k, ballot) in order.iter().zip(of_runs.into_iter().flatten()) {
            ballots[k] = ballot;
        }
        Ok(ballots)
    }

    /// The table, whose columns `x`, `y` and `z` hold points, with `inside` and `ambiguous` added as 0 or 1.
    pub fn classify(&self, table: &Table, progress: &Progress) -> Result<Table> {
        let x = table.numbers("x")?;
        let y = table.numbers("y")?;
        let z = table.numbers("z")?;
        let ballots = self.votes(&(0..x.len()).map(|i| Vec3::new(x[i], y[i], z[i])).collect::<Vec<_>>(), progress)?;
        let column = |flag: fn(&Ballot) -> bool| ballots.iter().map(|ballot| Value::Int(flag(ballot).into())).collect();
        Ok(table.with_column("inside", column(|b| b.inside)).with_column("ambiguous", column(|b| b.ambiguous)))
    }

    /// The kind of leaf that holds a point.
    pub fn leaf(&self, point: impl Into<Vec3>, progress: &Progress) -> Result<Leaf> {
        let (tree, _) = self.tree(progress)?;
        Ok(tree.leaf(tree.site_of(&geometry::finite_point("the point", point)?)).0)
    }

    /// The leaf that holds each point, if the tree has been built.
    pub(crate) fn leaves_at(&self, points: &[Vec3]) -> Option<Vec<(Leaf, geometry::Site)>> {
        let (tree, _) = self.0.tree.get()?;
        let beyond = geometry::Site { level: 0, at: [-1; 3] };
        let leaf = |p: &Vec3| {
            Some(tree.leaf(tree.site_of(p))).filter(|(_, site)| tree.holds(*site)).unwrap_or((Leaf::Outside, beyond))
        };
        Some(points.iter().map(leaf).collect())
    }

    /// The levels of the tree below each root cell.
    pub fn depth(&self, progress: &Progress) -> Result<u32> {
        Ok(self.tree(progress)?.0.depth)
    }

    /// The paper's n_max: the deepest level at which the fill does not leak.
    ///
    /// The search ends at the first level with over a million cut leaves, which is then the answer.
    pub fn max_depth(&self, progress: &Progress) -> Result<u32> {
        if let Some((_, Some(leak))) = self.0.tree.get() {
            return Ok(leak.depth.saturating_sub(1));
        }
        let goal = Goal { depth: MAX_DEPTH, cut_leaves: CUT_LEAVES[1], through_leaks: false };
        try_once(&self.0.max_depth, || Ok(self.grow(goal, progress)?.0.depth.max(self.0.options.depth.unwrap_or(0))))
            .copied()
    }

    /// The longest edge of a cut leaf.
    pub fn leaf_size(&self, progress: &Progress) -> Result<f64> {
        Ok(self.tree(progress)?.0.leaf_size())
    }

    /// How many leaves of that kind the tree has.
    pub fn leaves(&self, kind: Leaf, progress: &Progress) -> Result<usize> {
        let mut count = 0;
        self.tree(progress)?.0.for_each_leaf(|leaf, _| count += usize::from(leaf == kind));
        Ok(count)
    }

    /// Writes the leaves to `.vtu`, with their `level` and `state`: 0 outside, 1 cut, 2 inside.
    pub fn save(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        formats::extension(path.as_ref(), "a tree", &["vtu"])?;
        let (tree, _) = self.tree(progress)?;
        let mut leaves = Vec::new();
        tree.for_each_leaf(|leaf, site| leaves.push((leaf, site)));
        let mut vtu = Vtu::with_room_for_boxes(leaves.len())?;
        leaves.iter().for_each(|&(_, site)| vtu.add_box(&tree.bounds(site)));
        let (states, levels) = leaves.iter().map(|&(leaf, site)| ([2, 0, 1][leaf as usize], site.level as i32)).unzip();
        vtu.cell_data = vec![("state", Array::Whole(states)), ("level", Array::Whole(levels))];
        vtu.save(path.as_ref())
    }

    /// Whether both stand for the same body, because they have one model and the same options.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let key = |options: &PmcOptions| {
            let PmcOptions { depth, allow_leak, origin, size, cells, vote, inside, outside } = options.clone();
            (depth, allow_leak, origin, size, cells, vote, inside, outside)
        };
        let is_same_model =
            std::ptr::eq(self.model().brep(), other.model().brep()) && self.model().bounds() == other.model().bounds();
        is_same_model && key(&self.0.options) == key(&other.0.options)
    }

    pub(crate) fn vote_kind(&self) -> Vote {
        self.0.options.vote
    }
}

impl fmt::Display for Pmc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let vote = Vote::NAMES.iter().find(|(_, vote)| *vote == self.0.options.vote).map_or("", |named| named.0);
        write!(f, "pmc with the {vote} vote on {}", text::count(self.model().faces(), "face"))?;
        let Some((tree, _)) = self.0.tree.get() else { return Ok(()) };
        let mut counts = [0; 3];
        tree.for_each_leaf(|leaf, _| counts[leaf as usize] += 1);
        let [inside, outside, cut] = counts;
        write!(
            f,
            "; depth {}, leaves of size {}: {inside} inside, {outside} outside, {cut} cut",
            tree.depth,
            text::number(tree.leaf_size())
        )
    }
}
