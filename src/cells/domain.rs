//! The pieces of a body on a grid, with their moments and the links between them. Empty cells get no unknowns.
//!
//! All coordinates here are along the grid's axes.

use super::cell::{Piece, Slot, Slots};
use super::content::{Ambiguous, Content, Points};
use super::grid::{Grid, Region};
use super::integration;
use super::links::Link;
use super::members::Member;
use super::placement::{self, Placement};
use super::structure::Structure;
use super::work::{Integrator, Quadrature, Rule};
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Axes, Bvh, Sets, Site, Vec3};
use crate::membership::{Pmc, Skin};
use crate::{Progress, limits, text};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

pub struct Domain {
    /// Turned to the grid's axes.
    pub body: Pmc,
    /// The box around that, without debris.
    pub bounds: Aabb,
    pub structure: Arc<Structure>,
    pub grid: Grid,
    pub rule: Rule,
    /// The pieces of one member follow each other, and so do those of one of its cells.
    pub pieces: Vec<Piece>,
    pub points: Points,
    /// One for each member.
    pub(super) placements: Vec<Placement>,
    /// The leaves in which any member has material.
    leaves: Vec<Site>,
    slots: Slots,
    links: Vec<Link>,
    links_across_margin: Vec<Link>,
}

fn check_cover(grid: &Grid, body: &Pmc, skin: &Skin) -> Result<()> {
    // A grid that was fitted to the clean model serves its damaged copies too.
    let slack = skin.contact.max(2.0 * skin.layers.widest).max(crate::model::drift(body.model().brep()));
    if grid.bounds.grown(slack).encloses(&skin.bounds) {
        return Ok(());
    }
    let [low, high] = [skin.bounds.low, skin.bounds.high].map(|corner| text::point(&corner));
    Err(Error::input(format!("the {grid} does not cover the model, from {low} to {high}"))
        .with_help("`grid(model, cells)` fits a grid to a model"))
}

fn reserve_moments(grid: &Grid, leaves: usize, skin: &Skin, rule: &Rule) -> Result<()> {
    let section = grid.cell(Site { level: 0, at: [0; 3] }).volume().powf(2.0 / 3.0);
    let cut = (1.5 * skin.area() / section).min(leaves as f64);
    let what = || format!("the moments of about {}", text::count(cut as usize, "cut cell"));
    limits::reserve(8.0 * cut * rule.reach.count.pow(3) as f64, what, "use fewer cells or a lower degree")
}

fn check_refinement(regions: &[Region<'_>], pieces: &[Piece], body: &Pmc) -> Result<()> {
    for region in regions {
        if !pieces.par_iter().any(|piece| piece.site.level >= region.levels && region.is_within(0.0, &piece.bounds)) {
            let [low, high] = [body.model().low(), body.model().high()].map(|corner| text::point(&corner));
            return Err(Error::geometry(format!("the refinement region {} misses the body", region.selector))
                .with_help(format!("the model goes from {low} to {high}")));
        }
    }
    Ok(())
}

/// For each member, those of some cells that it may have material in.
fn by_member(sites: &[Site], grid: &Grid, members: &[Integrator<'_>]) -> Vec<Vec<Site>> {
    if members.len() == 1 {
        return vec![sites.to_vec()];
    }
    let tree = Bvh::new(sites.len(), |k| grid.cell(sites[k]));
    let near = |with: &Integrator<'_>| tree.within(&with.skin.bounds.grown(with.rule.margin_width()));
    members.iter().map(|with| near(with).into_iter().map(|k| sites[k as usize]).collect()).collect()
}

/// What a domain is made of, and how.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub body: &'a Pmc,
    pub structure: &'a Arc<Structure>,
    pub grid: &'a Grid,
    /// A lump is kept if it holds material when the ambiguous regions count like this.
    pub widest: Ambiguous,
    /// A domain of the same structure, whose moments serve for the cells that refinement has left alone.
    pub earlier: Option<&'a Domain>,
}

impl Domain {
    /// That of a body as one member.
    pub fn whole(body: &Pmc, grid: &Grid, rule: Rule, widest: Ambiguous, progress: &Progress) -> Result<Self> {
        let structure = &Arc::new(Structure::whole(body));
        Self::new(Plan { body, structure, grid, widest, earlier: None }, rule, progress)
    }

    /// Integrates each member on the `leaves` around it, and adds its pieces.
    fn place(&mut self, plan: Plan<'_>, leaves: &[Site], split: &[Site], progress: &Progress) -> Result<()> {
        let Plan { grid, widest, .. } = plan;
        let serves = |earlier: &&Self| earlier.grid.cells == grid.cells && earlier.rule.reach.covers(self.rule.reach);
        let earlier = plan.earlier.filter(serves);
        let turned = plan.structure.members.all.par_iter().map(|member| member.body.along(&grid.axes, progress));
        let turned = turned.collect::<Result<Vec<Pmc>>>()?;
        // The bars of many members would only flicker.
        let linking = if turned.len() > 1 { progress.silenced() } else { progress.clone() };
        let integrator = |(member, body)| Ok(Integrator { member, ..Integrator::new(body, &self.rule, &linking)? });
        let members = turned.iter().enumerate().map(integrator).collect::<Result<Vec<_>>>()?;

        let leaves = by_member(leaves, grid, &members);
        let tasks: Vec<(usize, Site)> =
            leaves.iter().enumerate().flat_map(|(member, own)| own.iter().map(move |&site| (member, site))).collect();
        let integrated = progress.stage("integrating cells", tasks.len()).map(tasks.len(), |task| {
            let (member, site) = tasks[task];
            let known = earlier.and_then(|earlier| earlier.placements[member].known(site, &earlier.pieces));
            known.map_or_else(|| placement::integrate(members[member], grid, site, widest), Ok)
        })?;
        for (_, points) in &integrated {
            self.points += *points;
        }

        let mut integrated = integrated.into_iter();
        for ((&with, leaves), split) in members.iter().zip(leaves).zip(by_member(split, grid, &members)) {
            let leaves = leaves.into_iter().zip(integrated.by_ref());
            self.placements.push(Placement::new(with, grid, leaves, &split, widest, &mut self.pieces));
        }
        let found = self.placements.par_iter().zip(&members).map(|(placement, &with)| placement.links(with, widest));
        for [links, across_margin] in found.collect::<Result<Vec<_>>>()? {
            self.links.extend(links);
            self.links_across_margin.extend(across_margin);
        }
        Ok(())
    }

    pub fn new(plan: Plan<'_>, rule: Rule, progress: &Progress) -> Result<Self> {
        let Plan { body, grid, .. } = plan;
        let turned = body.along(&grid.axes, progress)?;
        let skin = turned.skin(progress)?;
        check_cover(grid, &turned, skin)?;
        let regions = grid.regions(Some(body), progress)?;
        let (leaves, split) = grid.leaves(&regions, &grid.bounds, progress)?;
        reserve_moments(grid, leaves.len(), skin, &rule)?;

        let mut domain = Self {
            bounds: skin.bounds,
            body: turned.clone(),
            structure: plan.structure.clone(),
            grid: grid.on(body.model()),
            rule,
            pieces: Vec::new(),
            points: Points::default(),
            placements: Vec::new(),
            leaves: Vec::new(),
            slots: Slots::default(),
            links: Vec::new(),
            links_across_margin: Vec::new(),
        };
        domain.place(plan, &leaves, &split, progress)?;
        if domain.pieces.is_empty() {
            return Err(Error::geometry("no integration point lies in the body")
                .with_help("use more cells, a greater `depth`, or the default quadrature"));
        }
        check_refinement(&regions, &domain.pieces, body)?;
        if let Some(warning) = plan.structure.members.narrow_gap()? {
            progress.warn(&warning);
        }
        domain.leaves = domain.placements.iter().flat_map(|own| &own.cells).map(|cell| cell.site).collect();
        domain.slots = Slots::new(domain.leaves.iter().copied(), &split);
        Ok(domain)
    }

    pub fn axes(&self) -> &Axes {
        &self.grid.axes
    }

    /// A point as a message names it: in the model's coordinates.
    pub fn name_of(&self, p: &Vec3) -> String {
        text::point(&self.axes().to_model(p))
    }

    /// The leaf with material that is `site` or holds it.
    pub fn leaf_over(&self, site: Site) -> Option<Site> {
        self.slots.covering(site).map(|cell| self.leaves[cell])
    }

    pub fn is_split(&self, site: Site) -> bool {
        self.slots.at(site) == Some(Slot::Split)
    }

    /// The skin of the whole body, which was built for the cells.
    pub fn skin(&self) -> Result<&Skin> {
        self.body.skin(&Progress::default())
    }

    pub(super) fn skin_of(&self, member: usize) -> Result<&Skin> {
        self.placements[member].body.skin(&Progress::default())
    }

    pub fn members(&self) -> usize {
        self.placements.len()
    }

    /// The name of a piece's part, if the body is divided.
    pub fn name_of_part(&self, piece: usize) -> Option<&str> {
        self.structure.members.names.get(self.part_of(piece)).map(String::as_str)
    }

    /// The part that a piece is in.
    pub fn part_of(&self, piece: usize) -> usize {
        self.structure.members.all[self.pieces[piece].member].part
    }

    pub(super) fn integrator<'a>(
        &'a self,
        member: usize,
        rule: &'a Rule,
        progress: &'a Progress,
    ) -> Result<Integrator<'a>> {
        Ok(Integrator { member, ..Integrator::new(&self.placements[member].body, rule, progress)? })
    }

    /// The material of a piece within a box of its cell.
    pub(super) fn content_within(&self, with: Integrator<'_>, piece: usize, part: &Aabb) -> Result<Content> {
        let piece = &self.pieces[piece];
        if piece.content.is_full {
            return Ok(Content::full());
        }
        let lumps = &self.placements[piece.member].cells[piece.cell].lumps;
        Ok(integration::integrate(with, part, lumps)?.0.swap_remove(piece.lump))
    }

    /// Leaves out the pieces that are not `kept`. Returns the new number of each old one.
    pub fn retain(&mut self, kept: &[bool]) -> Vec<Option<usize>> {
        let mut numbers = Vec::with_capacity(kept.len());
        for (piece, &is_kept) in std::mem::take(&mut self.pieces).into_iter().zip(kept) {
            let number = is_kept.then_some(self.pieces.len());
            let placement = &mut self.placements[piece.member];
            placement.cells[piece.cell].pieces[piece.lump] = number;
            numbers.push(number);
            if is_kept {
                self.pieces.push(piece);
            } else {
                placement.left_out.push([piece.cell, piece.lump]);
            }
        }
        for links in [&mut self.links, &mut self.links_across_margin] {
            *links = links.iter().filter_map(|&[first, second]| Some([numbers[first]?, numbers[second]?])).collect();
        }
        numbers
    }

    pub fn volume(&self, ambiguous: Ambiguous) -> f64 {
        self.pieces.iter().map(|piece| piece.volume(ambiguous)).sum()
    }

    /// The pieces of one part, which follow each other, or else all.
    pub fn pieces_of(&self, part: Option<usize>) -> Range<usize> {
        let members = &self.structure.members.all;
        let is_own = |member: &Member| part.is_none_or(|part| member.part == part);
        let first = members.iter().position(is_own).unwrap_or(0);
        let end = members.iter().rposition(is_own).map_or(0, |last| last + 1);
        let [first, end] = [first, end].map(|member| self.pieces.partition_point(|piece| piece.member < member));
        first..end
    }

    /// For each part, the most volume that some pieces may have of it. Empty if the body is not divided.
    pub fn volumes_of_parts(&self, pieces: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut volumes = vec![0.0; self.structure.members.names.len()];
        for piece in pieces.filter(|_| self.structure.members.is_divided()) {
            volumes[self.part_of(piece)] += self.pieces[piece].volume(Ambiguous::Inside);
        }
        volumes
    }

    /// Whether all material in a cell is one piece, and shares its functions with all neighbours, as in the paper.
    pub fn is_glued(&self) -> bool {
        self.rule.quadrature == Quadrature::Octree
    }

    /// The pairs of pieces whose material is one, if the ambiguous regions count as `ambiguous` says.
    ///
    /// The first of a pair is in a cell no coarser than the second's.
    pub fn links(&self, ambiguous: Ambiguous) -> impl Iterator<Item = [usize; 2]> {
        let doubtful = if ambiguous == Ambiguous::Inside { &self.links_across_margin[..] } else { &[] };
        self.links.iter().chain(doubtful).copied()
    }

    /// Numbers the islands: the groups of pieces that hang together, through links or through the `bonded` pairs.
    ///
    /// Returns each piece's island, and how many there are.
    pub fn islands(&self, bonded: impl IntoIterator<Item = [usize; 2]>) -> (Vec<u32>, usize) {
        let mut sets = Sets::new(self.pieces.len());
        for [first, second] in self.links.iter().copied().chain(bonded) {
            sets.join(first, second);
        }
        sets.labels()
    }
}
