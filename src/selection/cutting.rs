//! Applies a selector to polygons of the surface, which its regions cut.

use super::picking::{Entity, Picker};
use super::regions::{Parts, Region};
use super::tracing::Tracer;
use super::{Kind, Selector, films, stencil};
use crate::geometry::{Aabb, Polygon, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::model::Model;
use crate::{Progress, Result, parallel, text};

/// `named` warns if more than this share of what it takes lies beyond its region.
const STICKING_OUT: f64 = 0.25;

/// A selector, with all that takes whole faces worked out.
enum Node<'a> {
    /// By the model's faces, and then those of the films.
    Faces(Vec<bool>),
    Region(Region),
    Test(Tracer<'a>),
    Stencil(Pmc, &'a Skin),
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
}

impl<'a> Node<'a> {
    /// With a skin, a face counts for its doubles too, and a stencil cuts.
    fn new(selector: &'a Selector, picker: &Picker<'_>, model: &Model, skin: Option<&'a Skin>) -> Result<Self> {
        let node = |part: &'a Selector| Self::new(part, picker, model, skin);
        Ok(match (&*selector.0, skin) {
            (Kind::Region(region), _) => Self::Region(*region),
            (Kind::Matching(test), _) => Self::Test(Tracer::new(test.as_ref(), model.bounds().diagonal())),
            (Kind::Stencil(stencil), Some(skin)) => Self::Stencil(stencil.into(), skin),
            (Kind::All(parts), _) if selector.cuts() => Self::All(parts.iter().map(node).collect::<Result<_>>()?),
            (Kind::Any(parts), _) if selector.cuts() => Self::Any(parts.iter().map(node).collect::<Result<_>>()?),
            (Kind::Not(inner), _) if selector.cuts() => Self::Not(Box::new(node(inner)?)),
            (_, None) => Self::Faces(picker.pick(selector)?),
            (_, Some(skin)) => Self::Faces(films::pick(selector, picker, skin)?),
        })
    }

    /// Whether it picks all or nothing of a face and of what lies in `around` it, if that is plain to see.
    fn verdict(&self, face: usize, around: &Aabb) -> Option<bool> {
        let of_chain = |parts: &[Self], decisive: bool| {
            let mut verdict = Some(!decisive);
            for part in parts {
                match part.verdict(face, around) {
                    Some(own) if own == decisive => return Some(decisive),
                    Some(_) => {}
                    None => verdict = None,
                }
            }
            verdict
        };
        match self {
            Self::Faces(picked) => Some(picked[face]),
            Self::Region(region) if region.distance_from(around) > 0.0 => Some(false),
            Self::Region(region) => (0..8).all(|corner| region.contains(&around.corner(corner))).then_some(true),
            Self::Test(_) => None,
            Self::Stencil(stencil, skin) => {
                (!stencil.model().bounds().grown(skin.widest_gap).overlaps(around)).then_some(false)
            }
            Self::All(parts) => of_chain(parts, false),
            Self::Any(parts) => of_chain(parts, true),
            Self::Not(inner) => inner.verdict(face, around).map(|verdict| !verdict),
        }
    }

    fn cut(&self, whole: Polygon, on: &On<'_>) -> Result<Parts> {
        let mut parts = Parts::default();
        match self {
            Self::Faces(picked) => parts.add(whole, picked[on.face]),
            Self::Region(region) => region.cut(whole, on.normal, on.slack, &mut parts),
            Self::Test(tracer) => tracer.cut(whole, &mut parts)?,
            Self::Stencil(stencil, skin) => stencil::cut(skin, stencil, whole, on.normal, &mut parts),
            Self::All(chain) => {
                parts.inside.push(whole);
                for node in chain {
                    for part in std::mem::take(&mut parts.inside) {
                        parts.append(node.cut(part, on)?);
                    }
                }
            }
            Self::Any(chain) => {
                parts.outside.push(whole);
                for node in chain {
                    for part in std::mem::take(&mut parts.outside) {
                        parts.append(node.cut(part, on)?);
                    }
                }
            }
            Self::Not(inner) => {
                let Parts { inside, outside } = inner.cut(whole, on)?;
                parts = Parts { inside: outside, outside: inside };
            }
        }
        Ok(parts)
    }
}

/// Where a polygon lies: on which of the model's faces, and how surely.
struct On<'a> {
    face: usize,
    normal: &'a Vec3,
    slack: f64,
}

/// A selector, ready to cut the polygons of one body.
pub struct Cutter<'a> {
    root: Node<'a>,
    model: &'a Model,
}

impl<'a> Cutter<'a> {
    /// For the polygons of the body's skin.
    pub fn new(selector: &'a Selector, body: &'a Pmc, progress: &Progress) -> Result<Self> {
        Self::with(selector, body, Some(body.skin(progress)?), progress)
    }

    fn with(selector: &'a Selector, body: &'a Pmc, skin: Option<&'a Skin>, progress: &Progress) -> Result<Self> {
        let (model, _) = body.as_far_as_known();
        let root = Node::new(selector, &Picker::new(body, Entity::Face, progress), model, skin)?;
        // Measured now, before the threads all want it at once.
        model.cracks();
        Ok(Self { root, model })
    }

    /// Whether it may pick something on one of the model's faces, or within `around` it.
    pub fn may_pick(&self, face: usize, around: &Aabb) -> bool {
        self.root.verdict(face, &around.grown(self.model.slack(face, &self.model.triangle(face)))) != Some(false)
    }

    /// What it picks of a polygon that lies on one of the model's faces.
    pub fn inside(&self, whole: &Polygon, normal: &Vec3, face: usize) -> Result<Vec<Polygon>> {
        let slack = self.model.slack(face, whole);
        let parts = match self.root.verdict(face, &Aabb::around(whole).grown(slack)) {
            Some(false) => return Ok(Vec::new()),
            Some(true) => Parts::default(),
            None => self.root.cut(whole.clone(), &On { face, normal, slack })?,
        };
        Ok(if parts.outside.is_empty() { vec![whole.clone()] } else { parts.inside })
    }
}

impl Model {
    /// The model with the selected faces moved to the patch of that name. They are taken whole.
    pub fn name_faces(&self, selector: &Selector, name: &str, progress: &Progress) -> Result<Self> {
        let body = Pmc::from(self);
        let picked = selector.pick(&body, Entity::Face, progress)?;
        if selector.cuts() {
            let cutter = Cutter::with(selector, &body, None, &progress.silenced())?;
            let areas = |face: usize| {
                let t = self.triangle(face);
                let inside = cutter.inside(&polygon::from_triangle(&t), &triangle::normal(&t), face)?;
                Ok([triangle::area(&t), inside.iter().map(|part| polygon::area(part)).sum()])
            };
            let faces: Vec<usize> = (0..self.faces()).filter(|&face| picked[face]).collect();
            let areas = parallel::try_map(faces.len(), &|k| areas(faces[k]))?;
            let [whole, within] = [0, 1].map(|k| areas.iter().map(|own| own[k]).sum::<f64>());
            if within < (1.0 - STICKING_OUT) * whole {
                progress.warn(&format!(
                    "`named` takes whole faces, of area {}, of which only {} lies in {selector}; give that selector to \
                     the load itself, which cuts the faces",
                    text::digits(whole, 3),
                    text::digits(within, 3)
                ));
            }
        }
        Ok(self.with_patch(&picked, name))
    }
}
