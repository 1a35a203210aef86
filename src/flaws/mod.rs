//! The flaw operators of the paper's §2.4, and their combinations of §2.5. Each returns a new model.

mod corrupt;
mod displace;
mod intersect;
mod topology;

use crate::error::{self, Error, Result};
use crate::geometry::{self, Random, Vec3};
use crate::membership::Pmc;
use crate::model::{Brep, Model, Solid, Step, hole_width};
use crate::selection::{Entity, Selector};
use crate::{Progress, text};

/// How an operator displaces points.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shift {
    /// Each in a direction of its own, by more than 0 and less than `eps`.
    Random {
        /// The bound on the distance.
        eps: f64,
        /// The seed of the directions and distances.
        seed: u64,
    },
    /// All by this vector.
    By(Vec3),
}

impl Shift {
    /// The stream of displacements, with random ones scaled by `share`.
    fn vectors(self, share: f64) -> Result<impl FnMut() -> Vec3> {
        let (base, eps, seed) = match self {
            Self::Random { eps, seed } => (Vec3::zeros(), share * error::positive("`eps`", eps)?, seed),
            Self::By(vector) => (geometry::direction("`by`", vector).map(|_| vector)?, 0.0, 0),
        };
        let mut random = Random::new(seed);
        Ok(move || base + random.in_ball() * eps)
    }

    fn step(self, operator: &'static str, chosen: &[bool]) -> Step {
        let step = Step::new(operator, count(chosen));
        match self {
            Self::Random { eps, seed } => Step { eps: Some(eps), seed: Some(seed), ..step },
            Self::By(vector) => Step { eps: Some(vector.norm()), note: format!("by {}", text::point(&vector)), ..step },
        }
    }
}

fn count(chosen: &[bool]) -> usize {
    chosen.iter().filter(|&&chosen| chosen).count()
}

fn indices(chosen: &[bool]) -> impl Iterator<Item = usize> + '_ {
    (0..chosen.len()).filter(|&i| chosen[i])
}

/// Finds parts for the faces of a model that names none, which begin at `first` in an assembly.
fn adopt(brep: &mut Brep, model: &Model, first: usize) -> Result<()> {
    let quiet = Progress::default();
    let body = Pmc::from(model);
    let bodies = body.parts(&quiet)?;
    let mut solids: Vec<Solid> = brep.parts.iter().map(|name| Solid { name: name.clone(), is_part: true }).collect();
    let mut solid_of: Vec<u32> = brep.faces.iter().map(|face| face.part).collect();
    for (solid, body) in solid_of[first..].iter_mut().zip(&bodies.of_face) {
        *solid = solids.len() as u32 + body;
    }
    solids.extend(bodies.names.iter().map(|_| Solid { name: String::new(), is_part: false }));
    brep.settle_parts(&solids, &solid_of, &quiet)
}

impl Model {
    /// A copy in which `operator` has acted on the selected entities, and recorded the step that it returns.
    fn operate(
        &self,
        (selector, entity): (&Selector, Entity),
        progress: &Progress,
        operator: impl FnOnce(&mut Brep, &[bool]) -> Result<Step>,
    ) -> Result<Self> {
        let chosen = selector.pick(&self.into(), entity, progress)?;
        self.edited(|brep| operator(brep, &chosen))
    }

    fn segment(&self, selection: (&Selector, Entity), name: &'static str, progress: &Progress) -> Result<Self> {
        self.operate(selection, progress, |brep, chosen| {
            topology::select(brep, selection.1, chosen);
            Ok(Step::new(name, count(chosen)))
        })
    }

    /// O^select: the segment of the selected faces, which knows nothing of their neighbours.
    pub fn select(&self, faces: &Selector, progress: &Progress) -> Result<Self> {
        self.segment((faces, Entity::Face), "select", progress)
    }

    /// O^select for edges: a segment with no faces.
    pub fn select_edges(&self, edges: &Selector, progress: &Progress) -> Result<Self> {
        self.segment((edges, Entity::Edge), "select_edges", progress)
    }

    /// O^select for vertices: a segment with no edges.
    pub fn select_vertices(&self, vertices: &Selector, progress: &Progress) -> Result<Self> {
        self.segment((vertices, Entity::Vertex), "select_vertices", progress)
    }

    /// O^join: the sum of both, with nothing welded. They share only the vertices that they had in common before.
    ///
    /// Parts with one name become one. If only one of the two names parts, the bodies of the other become parts too.
    pub fn join(&self, other: &Self) -> Result<Self> {
        crate::limits::reserve_triangles((self.faces() + other.faces()) as f64, "join fewer models")?;
        self.edited(|brep| {
            let theirs = &other.brep().history;
            let common = brep.history.iter().zip(theirs).take_while(|(a, b)| a == b).count();
            brep.history.extend_from_slice(&theirs[common..]);
            brep.append(other.brep());
            match [self, other].map(|model| model.brep().parts.is_empty()) {
                [true, false] => adopt(brep, self, 0)?,
                [false, true] => adopt(brep, other, self.faces())?,
                _ => {}
            }
            Ok(Step::new("join", other.faces()))
        })
    }

    /// O^shallowCopy: new faces and edges on the same vertices.
    pub fn shallow_copy(&self) -> Result<Self> {
        // Faces and edges have no identity but their place in a model, so a copy of the lists makes new ones.
        self.edited(|brep| Ok(Step::new("shallow_copy", brep.faces.len())))
    }

    /// O^deepCopy: new faces and edges on new vertices.
    pub fn deep_copy(&self) -> Result<Self> {
        self.edited(|brep| {
            brep.renew_vertices();
            Ok(Step::new("deep_copy", brep.faces.len()))
        })
    }

    /// O^delete. With `eps` it is an error if an opening would be that wide; neighbouring holes count as one.
    pub fn delete(&self, faces: &Selector, eps: Option<f64>, progress: &Progress) -> Result<Self> {
        let eps = eps.map(|eps| error::positive("`eps`", eps)).transpose()?;
        self.operate((faces, Entity::Face), progress, |brep, chosen| {
            if !chosen.contains(&false) {
                return Err(Error::geometry(format!("{faces} selects every face, so deleting it would leave nothing")));
            }
            let first = brep.removed.len();
            topology::delete(brep, chosen);
            if let Some((eps, width)) =
                eps.map(|eps| (eps, hole_width(brep, first))).filter(|(eps, width)| width >= eps)
            {
                let message =
                    format!("deleting would leave an opening {} wide, and `eps` is {eps}", text::digits(width, 3));
                return Err(
                    Error::geometry(message).with_help("`subdivide` the model first, or select faces that lie apart")
                );
            }
            Ok(Step { eps, ..Step::new("delete", count(chosen)) })
        })
    }

    /// O^explode: gives each selected face vertices of its own.
    pub fn explode(&self, faces: &Selector, progress: &Progress) -> Result<Self> {
        self.operate((faces, Entity::Face), progress, |brep, chosen| Ok(topology::explode(brep, chosen)))
    }

    /// The inverse of [`explode`](Self::explode): corners within `tolerance` become one vertex.
    pub fn weld(&self, tolerance: f64) -> Result<Self> {
        if tolerance != 0.0 {
            error::positive("the tolerance", tolerance)?;
        }
        self.edited(|brep| topology::weld(brep, tolerance))
    }

    /// O^flip: turns the selected faces over.
    pub fn flip(&self, faces: &Selector, progress: &Progress) -> Result<Self> {
        self.operate((faces, Entity::Face), progress, |brep, chosen| Ok(topology::flip(brep, chosen)))
    }

    /// O^move: displaces the selected vertices, and with them the faces that are connected to them.
    pub fn move_vertices(&self, vertices: &Selector, shift: Shift, progress: &Progress) -> Result<Self> {
        self.operate((vertices, Entity::Vertex), progress, |brep, chosen| displace::move_vertices(brep, chosen, shift))
    }

    /// O^detach: at each selected edge one face lets go of its neighbour. The topology stays as it is.
    pub fn detach(&self, edges: &Selector, shift: Shift, progress: &Progress) -> Result<Self> {
        self.operate((edges, Entity::Edge), progress, |brep, chosen| displace::detach(brep, chosen, shift))
    }

    /// O^intersect: pushes the middle of each selected face through a surface that is nearer than `eps`.
    pub fn intersect(&self, faces: &Selector, eps: f64, seed: u64, progress: &Progress) -> Result<Self> {
        self.operate((faces, Entity::Face), progress, |brep, chosen| {
            intersect::intersect(brep, chosen, eps, seed, progress)
        })
    }

    /// O^selfIntersect: folds a loop smaller than `eps` into each selected face.
    pub fn self_intersect(&self, faces: &Selector, eps: f64, seed: u64, progress: &Progress) -> Result<Self> {
        self.operate((faces, Entity::Face), progress, |brep, chosen| intersect::self_intersect(brep, chosen, eps, seed))
    }

    /// Select, deep copy and join: doubles the selected faces.
    pub fn duplicate(&self, faces: &Selector, progress: &Progress) -> Result<Self> {
        self.operate((faces, Entity::Face), progress, |brep, chosen| displace::copy(brep, chosen, None))
    }

    /// Select, deep copy, move and join: adds displaced copies of the selected faces.
    pub fn offset(&self, faces: &Selector, shift: Shift, progress: &Progress) -> Result<Self> {
        self.operate((faces, Entity::Face), progress, |brep, chosen| displace::copy(brep, chosen, Some(shift)))
    }
}

#[cfg(test)]
mod tests;
