//! What a problem's body is made of: its materials, its bonds, and the structure that follows from them.

use super::bonds::{Rules, Statement};
use crate::Progress;
use crate::cache::try_once;
use crate::cells::{Structure, surface};
use crate::error::{Error, ErrorKind, Result};
use crate::membership::{Pmc, Vote};
use crate::physics::{Medium, Physics};
use crate::selection::Selector;
use std::sync::{Arc, OnceLock};

/// A body in its members.
struct Division {
    structure: Arc<Structure>,
    /// The selector of each solid that has divided the parts.
    shapes: Vec<Selector>,
}

/// What has been found of one body under one set of regions and bonds.
#[derive(Default)]
struct Found {
    division: OnceLock<Division>,
    has_bridged_gap: OnceLock<bool>,
}

#[derive(Clone)]
pub struct Makeup {
    pub physics: Physics,
    /// The material of all that lies in no region.
    pub base: Option<Arc<Medium>>,
    /// A later one overrides an earlier one.
    pub regions: Vec<(Selector, Arc<Medium>)>,
    pub bonds: Vec<Statement>,
    /// Whether the body is divided even if nothing calls for that.
    pub is_by_parts: bool,
    found: Arc<Found>,
}

impl Makeup {
    pub fn new(physics: Physics, base: Option<Medium>) -> Self {
        let base = base.map(Arc::new);
        Self { physics, base, regions: Vec::new(), bonds: Vec::new(), is_by_parts: false, found: Arc::default() }
    }

    /// The same with nothing known of the body, which another body or another statement would make wrong.
    pub fn afresh(&self) -> Self {
        Self { found: Arc::default(), ..self.clone() }
    }

    /// All that are stated.
    pub fn media(&self) -> impl Iterator<Item = &Medium> {
        self.base.iter().chain(self.regions.iter().map(|region| &region.1)).map(Arc::as_ref)
    }

    /// The base, if no region has another.
    pub fn only_medium(&self) -> Option<&Medium> {
        self.base.as_deref().filter(|_| self.regions.is_empty())
    }

    fn has_statements(&self) -> bool {
        !self.regions.is_empty() || !self.bonds.is_empty()
    }

    /// Whether it means nothing on a body that is one lump.
    fn needs_parts(&self) -> bool {
        self.has_statements() || self.is_by_parts || self.base.is_none()
    }

    /// Whether both give the same matrix on one body.
    pub fn has_matrix_of(&self, other: &Self) -> bool {
        let have_same_places = self.regions.len() == other.regions.len()
            && self.regions.iter().zip(&other.regions).all(|(own, other)| own.0.is_like(&other.0));
        let have_same_bonds = self.bonds.len() == other.bonds.len()
            && self.bonds.iter().zip(&other.bonds).all(|(own, other)| own.is_like(other));
        let have_same_laws = self.base.is_some() == other.base.is_some()
            && self.media().zip(other.media()).all(|(own, other)| own.has_law_of(other));
        self.physics == other.physics && have_same_places && have_same_bonds && have_same_laws
    }

    pub fn has_densities_of(&self, other: &Self) -> bool {
        self.media().zip(other.media()).all(|(own, other)| match (&own.stated.density, &other.stated.density) {
            (Some(own), Some(other)) => own.is_same(other),
            (own, other) => own.is_none() && other.is_none(),
        })
    }

    /// The shapes that its regions are built of.
    fn shapes(&self, body: &Pmc, progress: &Progress) -> Result<Vec<Selector>> {
        let mut shapes = Vec::new();
        for (region, _) in &self.regions {
            region.add_shapes(body.parts(progress)?, &mut shapes)?;
        }
        Ok(shapes)
    }

    /// Refuses a selector that cannot stand where it does.
    pub fn check_selectors(&self, body: &Pmc, progress: &Progress) -> Result<()> {
        if self.has_statements() {
            self.shapes(body, progress)?;
            Rules::new(&self.bonds, body.parts(progress)?, self.physics)?;
        }
        Ok(())
    }

    fn division(&self, body: &Pmc, progress: &Progress) -> Result<&Division> {
        try_once(&self.found.division, || {
            let around = body.bounds_or_all(progress)?;
            let mut shapes = Vec::new();
            let mut solids = Vec::new();
            for shape in self.shapes(body, progress)? {
                if let Some(solid) = shape.solid(&around)? {
                    solids.push(solid);
                    shapes.push(shape);
                }
            }
            let rules = Rules::new(&self.bonds, body.parts(progress)?, self.physics)?;
            let structure = Structure::new(body, &solids, &|pair| rules.terms(pair), rules.widest_gap(), progress)?;
            rules.check(&structure)?;
            Ok(Division { structure: Arc::new(structure), shapes })
        })
    }

    /// The body in its parts, whether a solve needs that or not.
    pub fn in_parts(&self, body: &Pmc, progress: &Progress) -> Result<&Arc<Structure>> {
        Ok(&self.division(body, progress)?.structure)
    }

    /// The same, if it has been asked for.
    pub fn known_parts(&self) -> Option<&Structure> {
        self.found.division.get().map(|division| division.structure.as_ref())
    }

    /// Whether a joint bridges a gap between separate bodies that do not overlap. Only then does their union lack it.
    fn has_bridged_gap(&self, body: &Pmc, progress: &Progress) -> Result<bool> {
        if !surface::is_closed(body, progress)? || body.parts(progress)?.names.len() < 2 {
            return Ok(false);
        }
        let (group_of, groups) = Structure::overlapping_groups(body, progress)?;
        if groups < 2 {
            return Ok(false);
        }
        let structure = self.in_parts(body, progress)?;
        Ok(structure.joints.iter().any(|joint| {
            let [first, second] = structure.parts_of(joint);
            group_of[first] != group_of[second] && joint.gap > 0.0
        }))
    }

    /// Whether a solve gives each member unknowns of its own. The paper's votes keep the paper's one body.
    pub fn is_divided(&self, body: &Pmc, progress: &Progress) -> Result<bool> {
        if self.needs_parts() {
            return Ok(true);
        }
        if body.vote_kind() != Vote::Robust || body.has_named_parts() {
            return Ok(body.vote_kind() == Vote::Robust);
        }
        let find = || match self.has_bridged_gap(body, &progress.without_warnings()) {
            // Bodies that cannot be read one by one are still one body together.
            Err(error) if error.kind() == ErrorKind::Geometry => Ok(false),
            outcome => outcome,
        };
        try_once(&self.found.has_bridged_gap, find).copied()
    }

    /// The structure that a solve uses. With `is_glued`, its quadrature can tell no parts apart.
    pub fn structure(&self, body: &Pmc, is_glued: bool, progress: &Progress) -> Result<Arc<Structure>> {
        if is_glued && self.needs_parts() {
            return Err(Error::input("the paper's quadrature takes the body as one lump of one material")
                .with_help("leave out `quadrature` to solve with parts, joints or several materials"));
        }
        if is_glued || !self.is_divided(body, progress)? {
            return Ok(Arc::new(Structure::whole(body)));
        }
        self.in_parts(body, progress).cloned()
    }

    /// The material of each member of a structure of its own. `like` gives the same matrix, and has found that structure.
    pub fn media_of(&self, structure: &Structure, like: &Self, body: &Pmc) -> Result<Vec<Arc<Medium>>> {
        if let Some(base) = self.base.as_ref().filter(|_| self.regions.is_empty()) {
            return Ok(vec![base.clone(); structure.members.all.len()]);
        }
        let quiet = Progress::default();
        let parts = body.parts(&quiet)?;
        let shapes = &like.division(body, &quiet)?.shapes;
        let mut is_used = vec![false; self.regions.len()];
        let mut media = Vec::new();
        for member in &structure.members.all {
            let within: Vec<&Selector> = member.solids.iter().map(|&solid| &shapes[solid]).collect();
            let mut medium = self.base.as_ref();
            for (number, (region, own)) in self.regions.iter().enumerate() {
                if region.holds(parts, member.part, &within) {
                    is_used[number] = true;
                    medium = Some(own);
                }
            }
            media.push(medium.ok_or_else(|| no_material(&parts.names[member.part]))?.clone());
        }
        for ((region, _), _) in self.regions.iter().zip(is_used).filter(|own| !own.1) {
            if region.parts_in(parts)?.is_none_or(|picked| !picked.contains(&true)) {
                let [low, high] = [body.model().low(), body.model().high()].map(|corner| crate::text::point(&corner));
                return Err(Error::geometry(format!("the material's region {region} holds nothing of the body"))
                    .with_help(format!("the model goes from {low} to {high}")));
            }
        }
        Ok(media)
    }
}

fn no_material(part: &str) -> Error {
    let selector = Selector::in_part(part);
    Error::input(format!("the part `{part}` has no material, or not all over"))
        .with_help(format!("give it one with `.material({selector}, ...)`, or give the problem one for all the rest"))
}
