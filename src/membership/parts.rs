//! The parts of a model: those that it names, or else its separate bodies. Each decides its own inside.

use super::seeding::Seeding;
use super::{Pmc, Skin, assembling, bodies, extent, making};
use crate::cache::{once, try_once};
use crate::error::{self, Error, ErrorKind, Result};
use crate::model::Model;
use crate::{Progress, text};
use std::sync::OnceLock;

pub struct Parts {
    pub names: Vec<String>,
    /// The part of each of the model's faces.
    pub of_face: Vec<u32>,
    /// Whether the model names them. Otherwise they are its separate bodies.
    pub are_named: bool,
    /// The model's faces in each part, in ascending order. Empty if there is one part.
    pub(super) faces: Vec<Vec<u32>>,
    /// That of the whole model.
    resolution: f64,
    /// Whether each body is to lose its specks.
    drops_specks: bool,
    seeding: OnceLock<Seeding>,
    bodies: Vec<OnceLock<Pmc>>,
}

/// Whether the pattern, in which `*` stands for any text, is all of the name.
fn fits(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let Some(mut left) = name.strip_prefix(start).and_then(|name| name.strip_suffix(end)) else { return false };
    for piece in middle.split('*') {
        let Some((_, after)) = left.split_once(piece) else { return false };
        left = after;
    }
    true
}

impl Parts {
    fn new(model: &Model, names: Vec<String>, of_face: Vec<u32>, are_named: bool) -> Self {
        let mut faces = Vec::new();
        let mut resolution = 0.0;
        if names.len() > 1 {
            faces.resize(names.len(), Vec::new());
            for (face, &part) in of_face.iter().enumerate() {
                faces[part as usize].push(face as u32);
            }
            resolution = model.framed(extent::without_remote(model)).resolution();
        }
        let bodies = names.iter().map(|_| OnceLock::new()).collect();
        Self { names, of_face, are_named, faces, resolution, drops_specks: false, seeding: OnceLock::new(), bodies }
    }

    fn of_bodies(model: &Model, (of_face, count): (Vec<u32>, usize)) -> Self {
        Self::new(model, (1..=count).map(|number| format!("body {number}")).collect(), of_face, false)
    }

    /// The same parts, whose bodies have no outlying specks.
    pub(super) fn without_specks(&self, progress: &Progress) -> Result<Self> {
        let mut bodies = Vec::new();
        for known in &self.bodies {
            let own = OnceLock::new();
            if let Some(body) = known.get() {
                try_once(&own, || without_specks(body, progress))?;
            }
            bodies.push(own);
        }
        Ok(Self {
            names: self.names.clone(),
            of_face: self.of_face.clone(),
            faces: self.faces.clone(),
            drops_specks: true,
            seeding: self.seeding.clone(),
            bodies,
            ..*self
        })
    }

    fn unknown(&self, name: &str) -> Error {
        error::unknown("part", name, self.names.iter().map(String::as_str))
    }

    /// The number of the part with just that name.
    pub fn find(&self, name: &str) -> Result<usize> {
        self.names.iter().position(|own| own == name).ok_or_else(|| self.unknown(name))
    }

    /// Whether the pattern fits the name of a part, or that of an assembly that it is in. `*` matches any text.
    pub fn is_picked(&self, part: usize, pattern: &str) -> bool {
        let name = &self.names[part];
        fits(pattern, name) || name.match_indices('/').any(|(end, _)| fits(pattern, &name[..end]))
    }

    /// The same for each part. It is an error if it picks none.
    pub fn matching(&self, pattern: &str) -> Result<Vec<bool>> {
        let picked: Vec<bool> = (0..self.names.len()).map(|part| self.is_picked(part, pattern)).collect();
        if picked.contains(&true) {
            return Ok(picked);
        }
        let ending = format!("/{pattern}");
        match self.names.iter().find(|name| name.ends_with(&ending)) {
            Some(name) => Err(self.unknown(pattern).with_help(format!("did you mean `{name}`, or `*{ending}`?"))),
            None => Err(self.unknown(pattern)),
        }
    }

    /// For each of the model's faces, whether the pattern picks its part.
    pub fn faces_matching(&self, pattern: &str) -> Result<Vec<bool>> {
        let picked = self.matching(pattern)?;
        Ok(self.of_face.iter().map(|&part| picked[part as usize]).collect())
    }
}

/// The body itself if it has no specks, or encloses nothing.
fn without_specks(body: &Pmc, progress: &Progress) -> Result<Pmc> {
    match body.skin(progress) {
        Ok(skin) if !skin.specks().is_empty() => body.without_specks(progress).cloned(),
        Err(error) if error.kind() != ErrorKind::Geometry => Err(error),
        _ => Ok(body.clone()),
    }
}

impl Pmc {
    /// Whether the model names two parts or more.
    pub(crate) fn has_named_parts(&self) -> bool {
        self.model().brep().parts.len() > 1
    }

    /// There is always at least one.
    pub(crate) fn parts(&self, progress: &Progress) -> Result<&Parts> {
        try_once(&self.0.parts, || {
            let model = self.model();
            let brep = model.brep();
            if !brep.parts.is_empty() {
                let of_face = brep.faces.iter().map(|face| face.part).collect();
                return Ok(Parts::new(model, brep.parts.clone(), of_face, true));
            }
            match self.skin(progress) {
                Ok(skin) => Ok(Parts::of_bodies(model, bodies::find(model, skin, progress)?)),
                Err(error) if error.kind() == ErrorKind::Geometry => {
                    Ok(Parts::of_bodies(model, (vec![0; model.faces()], 1)))
                }
                Err(error) => Err(error),
            }
        })
    }

    /// The skin, which is that of the parts side by side if the model names several.
    pub(super) fn read_skin(&self, progress: &Progress) -> Result<Skin> {
        if self.has_named_parts() {
            return assembling::skin(self, progress);
        }
        making::skin(self.model(), &self.0.options, progress)
    }

    /// The body of one part alone. Its faces are the model's, in their order. The skin of the whole gives its warnings.
    pub(crate) fn part_body(&self, part: usize, progress: &Progress) -> Result<Self> {
        let parts = self.parts(progress)?;
        if parts.names.len() == 1 {
            return Ok(self.clone());
        }
        let make = || {
            let options = &self.seeding(progress)?.options[part];
            let body = Self::unbuilt(&self.model().excerpt(&parts.faces[part], parts.resolution), options.clone());
            once(&body.0.name_as_part, || parts.names[part].clone());
            if parts.drops_specks { without_specks(&body, progress) } else { Ok(body) }
        };
        try_once(&parts.bodies[part], make).cloned()
    }

    pub(super) fn seeding(&self, progress: &Progress) -> Result<&Seeding> {
        let parts = self.parts(progress)?;
        let model_of = |part: usize| self.model().excerpt(&parts.faces[part], parts.resolution);
        try_once(&parts.seeding, || Seeding::new(&self.0.options, parts.faces.len(), model_of, progress))
    }

    /// Itself, or one for the model without its parts' names if a seed asks for what no one part can give.
    pub(super) fn fitted_to_seeds(self, progress: &Progress) -> Result<Self> {
        if !self.has_named_parts() {
            return Ok(self);
        }
        let Some(seed) = self.seeding(progress)?.misfit else { return Ok(self) };
        let seed = text::point(&seed);
        progress
            .note(&format!("the seed {seed} does not belong to one part, so the model is read without their names"));
        let mut brep = self.model().brep().clone();
        brep.forget_parts();
        Ok(Self::unbuilt(&Model::new(brep), self.0.options.clone()))
    }

    /// The faces of the parts that [`in_part`](crate::Selector::in_part) picks, as a model.
    pub(crate) fn part(&self, name: &str, progress: &Progress) -> Result<Model> {
        Ok(self.model().with_only(&self.parts(progress)?.faces_matching(name)?))
    }
}

impl Model {
    /// The names of the parts. A model that names none has its separate bodies: `body 1`, `body 2` and so on.
    pub fn parts(&self, progress: &Progress) -> Result<Vec<String>> {
        Ok(Pmc::from(self).parts(progress)?.names.clone())
    }

    /// One part as a model, or all that [`in_part`](crate::Selector::in_part) picks by that name.
    pub fn part(&self, name: &str, progress: &Progress) -> Result<Self> {
        Pmc::from(self).part(name, progress)
    }
}
