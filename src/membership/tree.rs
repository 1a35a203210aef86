//! The space tree TR_geo and its flood fill (paper, §4.3).
//!
//! The tree grows a level at a time. The fill gives regions, not answers, so the skin says what each region is;
//! the fill has leaked once a region holds leaves that are clearly inside and leaves that are clearly outside.

use super::Skin;
use super::level::Level;
use crate::error::Result;
use crate::geometry::{Aabb, Bvh, Sets, Site, Vec3, triangle};
use crate::model::Model;
use crate::{Progress, limits, text};
use rayon::prelude::*;

/// What a leaf of the space tree is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaf {
    /// Wholly in the body.
    Inside,
    /// Wholly out of the body. So is all space beyond the tree.
    Outside,
    /// Met by the surface.
    Cut,
}

impl Leaf {
    /// `inside`, `outside` or `cut`.
    pub fn name(self) -> &'static str {
        ["inside", "outside", "cut"][self as usize]
    }
}

#[derive(Clone, Copy)]
enum Node {
    Cut,
    /// The first of eight children.
    Split(u32),
    /// The leaf's number in the fill. Number 0 is the space beyond the tree.
    Uncut(u32),
}

pub struct Tree {
    root: Aabb,
    cells: [usize; 3],
    pub depth: u32,
    /// The root cells come first. Below `depth` there may be nodes that no longer count.
    nodes: Vec<Node>,
    inside: Vec<bool>,
}

/// Where the fill ran into the body.
#[derive(Clone, Copy)]
pub struct Leak {
    pub depth: u32,
    pub at: Vec3,
}

/// A cut leaf of the deepest level, and the faces that meet it.
struct Frontier {
    node: u32,
    site: Site,
    faces: smallvec::SmallVec<[u32; 4]>,
}

/// When to stop growing.
pub struct Goal {
    pub depth: u32,
    /// No level is added to one with more cut leaves.
    pub cut_leaves: usize,
    pub through_leaks: bool,
}

impl Tree {
    /// The deepest tree that `goal` allows, and the first leak if there was one.
    pub fn grow(
        model: &Model,
        all: &Bvh,
        skin: &Skin,
        (root, cells): (Aabb, [usize; 3]),
        goal: Goal,
        progress: &Progress,
    ) -> Result<(Self, Option<Leak>)> {
        let mut tree = Self { root, cells, depth: 0, nodes: Vec::new(), inside: vec![false] };
        let meeting = |tree: &Self, site: Site, faces: &[u32]| {
            let bounds = tree.bounds(site);
            let faces = faces.iter().copied().filter(|&f| triangle::meets_box(&model.triangle(f as usize), &bounds));
            Frontier { node: 0, site, faces: faces.collect() }
        };
        let roots = Site::roots(cells).collect::<Vec<_>>();
        let mut level: Vec<Frontier> =
            roots.into_par_iter().map(|site| meeting(&tree, site, &all.within(&tree.bounds(site)))).collect();
        let mut regions = Sets::new(1);
        let mut opinions = vec![(0.0, root.low)];
        let mut leak = None;
        loop {
            let mut fresh = Vec::new();
            level.retain_mut(|leaf| {
                leaf.node = tree.nodes.len() as u32;
                tree.nodes.push(if leaf.faces.is_empty() { Node::Uncut(regions.push() as u32) } else { Node::Cut });
                fresh.extend(leaf.faces.is_empty().then_some(leaf.site));
                !leaf.faces.is_empty()
            });
            tree.fill(&fresh, skin, &mut regions, &mut opinions, progress)?;
            let (inside, leaked) = judge(&mut regions, &opinions);
            leak = leak.or(leaked.map(|at| Leak { depth: tree.depth, at }));
            if leaked.is_some() && !goal.through_leaks && tree.depth > 0 {
                tree.depth -= 1;
                break;
            }
            tree.inside = inside;
            if tree.depth >= goal.depth || level.len() > goal.cut_leaves || (leak.is_some() && !goal.through_leaks) {
                break;
            }
            let remaining = if goal.cut_leaves == usize::MAX && (goal.through_leaks || skin.is_closed()) {
                goal.depth - tree.depth
            } else {
                1
            };
            let what = || {
                format!(
                    "a tree of depth {}, with {} on depth {},",
                    tree.depth + remaining,
                    text::count(level.len(), "cut leaf"),
                    tree.depth
                )
            };
            limits::reserve(level.len() as f64 * 4f64.powi(remaining as i32) * 300.0, what, "use a smaller `depth`")?;
            for (k, leaf) in level.iter().enumerate() {
                tree.nodes[leaf.node as usize] = Node::Split((tree.nodes.len() + 8 * k) as u32);
            }
            tree.depth += 1;
            let child = |i: usize| Ok(meeting(&tree, level[i / 8].site.child(i % 8), &level[i / 8].faces));
            level = progress.stage("refining the space tree", 8 * level.len()).map(8 * level.len(), child)?;
        }
        Ok((tree, leak))
    }

    /// Joins the `fresh` uncut leaves with their uncut neighbours, none of which is smaller, and asks the skin about them.
    fn fill(
        &self,
        fresh: &[Site],
        skin: &Skin,
        regions: &mut Sets,
        opinions: &mut Vec<(f32, Vec3)>,
        progress: &Progress,
    ) -> Result<()> {
        let found = progress.stage("flood fill", fresh.len()).map(fresh.len(), |i| {
            let neighbours: [u32; 6] = std::array::from_fn(|k| {
                let mut next = fresh[i];
                next.at[k / 2] += 2 * (k as i64 % 2) - 1;
                if let (Node::Uncut(leaf), _) = self.descend(next) { leaf } else { u32::MAX }
            });
            let centre = self.bounds(fresh[i]).centre();
            Ok((neighbours, (skin.level(&centre).0 as f32, centre)))
        })?;
        for (neighbours, opinion) in found {
            neighbours
                .into_iter()
                .filter(|&leaf| leaf != u32::MAX)
                .for_each(|leaf| _ = regions.join(opinions.len(), leaf as usize));
            opinions.push(opinion);
        }
        Ok(())
    }

    pub fn bounds(&self, site: Site) -> Aabb {
        site.bounds(&self.root, self.cells)
    }

    pub fn has_inside(&self) -> bool {
        self.inside.contains(&true)
    }

    pub fn leaf_size(&self) -> f64 {
        self.bounds(Site { level: self.depth, at: [0; 3] }).size().max()
    }

    /// The box of the deepest level that holds `p`.
    pub fn site_of(&self, p: &Vec3) -> Site {
        let fractions = (p - self.root.low).component_div(&self.root.size());
        let index =
            |axis: usize| (fractions[axis].clamp(-1.0, 2.0) * (self.cells[axis] << self.depth) as f64).floor() as i64;
        Site { level: self.depth, at: [0, 1, 2].map(index) }
    }

    /// Whether the box is within the tree, and not beyond it.
    pub fn holds(&self, site: Site) -> bool {
        site.above(0).at.iter().zip(self.cells).all(|(&c, cells)| (c as usize) < cells)
    }

    /// The node at `site`, or the leaf above it.
    fn descend(&self, site: Site) -> (Node, Site) {
        if !self.holds(site) {
            return (Node::Uncut(0), site);
        }
        let ([x, y, z], [nx, ny, _]) = (site.above(0).at.map(|c| c as usize), self.cells);
        let (mut node, mut level) = (self.nodes[x + nx * (y + ny * z)], 0);
        while let Node::Split(first) = node
            && level < site.level
        {
            level += 1;
            let [x, y, z] = site.above(level).at.map(|c| c as usize & 1);
            node = self.nodes[first as usize + x + 2 * y + 4 * z];
        }
        (node, site.above(level))
    }

    fn state(&self, node: Node) -> Leaf {
        match node {
            Node::Uncut(leaf) if self.inside[leaf as usize] => Leaf::Inside,
            Node::Uncut(_) => Leaf::Outside,
            Node::Cut | Node::Split(_) => Leaf::Cut,
        }
    }

    /// The leaf that holds a box of the deepest level.
    pub fn leaf(&self, site: Site) -> (Leaf, Site) {
        let (node, site) = self.descend(site);
        (self.state(node), site)
    }

    /// Visits the leaves in the boxes that are `wanted`, for as long as `visit` returns true. Returns whether it always did.
    fn all(&self, site: Site, wanted: &impl Fn(Site) -> bool, visit: &mut impl FnMut(Leaf, Site) -> bool) -> bool {
        if !wanted(site) {
            return true;
        }
        match self.descend(site).0 {
            Node::Split(_) if site.level < self.depth => {
                (0..8).all(|corner| self.all(site.child(corner), wanted, visit))
            }
            node => visit(self.state(node), site),
        }
    }

    pub fn for_each_leaf(&self, mut visit: impl FnMut(Leaf, Site)) {
        for site in Site::roots(self.cells) {
            self.all(site, &|_| true, &mut |leaf, site| {
                visit(leaf, site);
                true
            });
        }
    }

    /// Whether the fill alone says that all of the box is inside, or all outside.
    pub fn uniform(&self, bounds: &Aabb) -> Option<bool> {
        let bounds = bounds.grown(-1e-9 * bounds.size().min());
        let (state, [low, high]) =
            (self.leaf(self.site_of(&bounds.low)).0, [bounds.low, bounds.high].map(|p| self.site_of(&p)));
        let range = |axis: usize| {
            (low.at[axis] >> self.depth).max(-1)..=(high.at[axis] >> self.depth).min(self.cells[axis] as i64)
        };
        let mut roots =
            range(0).flat_map(|x| range(1).flat_map(move |y| range(2).map(move |z| Site { level: 0, at: [x, y, z] })));
        let wanted = |site: Site| self.bounds(site).overlaps(&bounds);
        let same = state != Leaf::Cut && roots.all(|site| self.all(site, &wanted, &mut |leaf, _| leaf == state));
        same.then_some(state == Leaf::Inside)
    }
}

/// Whether each uncut leaf is inside, and the place in the body that a leak has reached, if one has.
fn judge(regions: &mut Sets, opinions: &[(f32, Vec3)]) -> (Vec<bool>, Option<Vec3>) {
    let (region, count) = regions.labels();
    let mut clearly_out = vec![false; count];
    let mut lean = vec![0.0; count];
    for (&r, (winding, _)) in region.iter().zip(opinions) {
        clearly_out[r as usize] |= Level((*winding).into()).is_clearly_outside();
        lean[r as usize] += Level((*winding).into()).lean();
    }
    let leak = region
        .iter()
        .zip(opinions)
        .find(|(r, (winding, _))| Level((*winding).into()).is_clearly_inside() && clearly_out[**r as usize]);
    let inside = region.iter().map(|&r| !clearly_out[r as usize] && lean[r as usize] > 0.0).collect();
    (inside, leak.map(|(_, opinion)| opinion.1))
}
