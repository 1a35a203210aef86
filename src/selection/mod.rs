//! Selectors: descriptions of a place, which serve a clean model and its damaged copies alike.

mod bores;
mod cutting;
mod films;
mod picking;
mod regions;
mod smooth;
mod stencil;
mod tolerance;
mod tracing;
mod volumes;

pub use bores::Bore;
pub(crate) use bores::with_faces as bores_with_faces;
pub(crate) use cutting::Cutter;
pub(crate) use picking::Entity;
pub(crate) use smooth::{CREASE, Surfaces, design_faces, smooth_surfaces};

use crate::error::{self, Error, Result};
use crate::geometry::{self, AXES, Aabb, Vec3};
use crate::membership::Parts;
use crate::model::Model;
use crate::text::{number, point};
use regions::Region;
use std::sync::Arc;
use std::{fmt, ops};

type Predicate = dyn Fn(Vec3) -> Result<bool> + Send + Sync;

enum Kind {
    Everywhere,
    Film,
    Patch(String),
    Part(String),
    Ids(Vec<usize>),
    Side { axis: usize, high: bool },
    Plane { point: Vec3, normal: Vec3, tolerance: Option<f64> },
    Cylinder { from: Vec3, to: Vec3, radius: f64, tolerance: Option<f64> },
    Region(Region),
    Matching(Box<Predicate>),
    Near(Vec3),
    SurfaceAt { point: Vec3, degrees: f64 },
    FaceAt(Vec3),
    Bores { diameter: Option<f64>, tolerance: Option<f64> },
    Facing { direction: Vec3, degrees: f64 },
    Random { fraction: f64, seed: u64 },
    Stencil(Model),
    All(Vec<Selector>),
    Any(Vec<Selector>),
    Not(Selector),
}

/// A place on a model. It picks faces, or vertices or edges where an operation acts on those.
///
/// Selectors combine with `&`, `|` and `!`. A [`Model`] converts into one that picks the surface it covers.
///
/// For a load, a support or a result, a region cuts the faces. All else takes those whose centroid is in it.
#[derive(Clone)]
pub struct Selector(Arc<Kind>);

fn tolerance(given: Option<f64>) -> Result<Option<f64>> {
    given.map(|value| if value == 0.0 { Ok(0.0) } else { error::positive("the tolerance", value) }).transpose()
}

fn angle(degrees: f64, most: f64) -> Result<f64> {
    if (0.0..=most).contains(&degrees) {
        return Ok(degrees);
    }
    Err(Error::input(format!("the angle must be from 0 to {most} degrees, but is {degrees}")))
}

impl Selector {
    fn new(kind: Kind) -> Self {
        Self(Arc::new(kind))
    }

    /// Everything.
    pub fn everywhere() -> Self {
        Self::new(Kind::Everywhere)
    }

    /// The films that close a body's wide holes. They have no faces of the model, so only loads, supports and results see them.
    pub fn film() -> Self {
        Self::new(Kind::Film)
    }

    /// The patch of that name.
    pub fn patch(name: &str) -> Self {
        Self::new(Kind::Patch(name.into()))
    }

    /// The part of that name, or all parts of that sub-assembly. `*` matches any text.
    pub fn in_part(name: &str) -> Self {
        Self::new(Kind::Part(name.into()))
    }

    /// The entities with these numbers, counted from 0.
    pub fn ids(ids: impl IntoIterator<Item = usize>) -> Self {
        Self::new(Kind::Ids(ids.into_iter().collect()))
    }

    /// What lies in one side of the bounding box: `xmin`, `xmax`, ... `zmax`.
    pub fn side(name: &str) -> Result<Self> {
        const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];
        let side = SIDES.iter().position(|known| *known == name).ok_or_else(|| error::unknown("side", name, SIDES))?;
        Ok(Self::new(Kind::Side { axis: side / 2, high: side % 2 == 1 }))
    }

    /// What lies in a plane. The default tolerance follows the model's flaws.
    pub fn on_plane(point: impl Into<Vec3>, normal: impl Into<Vec3>, within: Option<f64>) -> Result<Self> {
        let (point, normal) = (geometry::finite_point("the point", point)?, geometry::direction("the normal", normal)?);
        Ok(Self::new(Kind::Plane { point, normal, tolerance: tolerance(within)? }))
    }

    /// What has all its corners on the mantle of a cylinder.
    pub fn on_cylinder(from: impl Into<Vec3>, to: impl Into<Vec3>, radius: f64, within: Option<f64>) -> Result<Self> {
        let (from, to) = (geometry::finite_point("the start", from)?, geometry::finite_point("the end", to)?);
        geometry::direction("the axis", to - from)?;
        Ok(Self::new(Kind::Cylinder {
            from,
            to,
            radius: error::positive("the radius", radius)?,
            tolerance: tolerance(within)?,
        }))
    }

    /// What lies in a box.
    pub fn in_box(low: impl Into<Vec3>, high: impl Into<Vec3>) -> Result<Self> {
        let corners = [geometry::finite_point("a corner", low)?, geometry::finite_point("a corner", high)?];
        Ok(Self::new(Kind::Region(Region::Box(Aabb::around(&corners)))))
    }

    /// What lies in a sphere.
    pub fn in_sphere(centre: impl Into<Vec3>, radius: f64) -> Result<Self> {
        let (centre, radius) = (geometry::finite_point("the centre", centre)?, error::positive("the radius", radius)?);
        Ok(Self::new(Kind::Region(Region::Sphere { centre, radius })))
    }

    /// What lies in a cylinder.
    pub fn in_cylinder(from: impl Into<Vec3>, to: impl Into<Vec3>, radius: f64) -> Result<Self> {
        let from = geometry::finite_point("the start", from)?;
        let to = geometry::finite_point("the end", to)?;
        geometry::direction("the axis", to - from)?;
        Ok(Self::new(Kind::Region(Region::Cylinder { from, to, radius: error::positive("the radius", radius)? })))
    }

    /// What passes the test.
    pub fn matching(test: impl Fn(Vec3) -> Result<bool> + Send + Sync + 'static) -> Self {
        Self::new(Kind::Matching(Box::new(test)))
    }

    /// The one face, edge or vertex nearest to a point.
    pub fn near(point: impl Into<Vec3>) -> Result<Self> {
        Ok(Self::new(Kind::Near(geometry::finite_point("the point", point)?)))
    }

    /// The surface around the face nearest to a point, across cracks, up to creases of more than `degrees`.
    pub fn surface_at(point: impl Into<Vec3>, degrees: f64) -> Result<Self> {
        Ok(Self::new(Kind::SurfaceAt {
            point: geometry::finite_point("the point", point)?,
            degrees: angle(degrees, 90.0)?,
        }))
    }

    /// The face of the design nearest to a point: a plane, cylinder, cone, sphere, torus or free form.
    pub fn face_at(point: impl Into<Vec3>) -> Result<Self> {
        Ok(Self::new(Kind::FaceAt(geometry::finite_point("the point", point)?)))
    }

    /// The walls of all [bores](Model::bores), or of those within a length of a diameter: by default 2 % of it.
    pub fn bores(diameter: Option<f64>, within: Option<f64>) -> Result<Self> {
        let diameter = diameter.map(|diameter| error::positive("the diameter", diameter)).transpose()?;
        Ok(Self::new(Kind::Bores { diameter, tolerance: tolerance(within)? }))
    }

    /// What any of the selectors picks. There must be one.
    pub fn union(selectors: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut parts: Vec<Self> = selectors.into_iter().collect();
        match parts.len() {
            0 => Err(Error::input("an empty list of selectors picks nothing")),
            1 => Ok(parts.swap_remove(0)),
            _ => Ok(Self::new(Kind::Any(parts))),
        }
    }

    /// The faces whose true outward normal is within `degrees` of a direction.
    pub fn facing(direction: impl Into<Vec3>, degrees: f64) -> Result<Self> {
        Ok(Self::new(Kind::Facing {
            direction: geometry::direction("the direction", direction)?,
            degrees: angle(degrees, 180.0)?,
        }))
    }

    /// That fraction of all, rounded to a whole number and chosen by the seed.
    pub fn random(fraction: f64, seed: u64) -> Result<Self> {
        if !(0.0..=1.0).contains(&fraction) {
            return Err(
                Error::input(format!("the fraction must be from 0 to 1, but is {fraction}")).with_help("30 % is 0.3")
            );
        }
        Ok(Self::new(Kind::Random { fraction, seed }))
    }

    /// Whether it may pick a part of a face.
    pub(crate) fn cuts(&self) -> bool {
        match &*self.0 {
            Kind::Region(_) | Kind::Matching(_) | Kind::Stencil(_) => true,
            Kind::All(parts) | Kind::Any(parts) => parts.iter().any(Self::cuts),
            Kind::Not(inner) => inner.cuts(),
            _ => false,
        }
    }

    /// The parts that it picks, if it is built of nothing but `in_part` and `everywhere`.
    pub(crate) fn parts_in(&self, parts: &Parts) -> Result<Option<Vec<bool>>> {
        let combined = |members: &[Self], all: bool| {
            let mut picked = vec![all; parts.names.len()];
            for member in members {
                let Some(own) = member.parts_in(parts)? else { return Ok(None) };
                for (picked, own) in picked.iter_mut().zip(own) {
                    *picked = if all { *picked && own } else { *picked || own };
                }
            }
            Ok(Some(picked))
        };
        match &*self.0 {
            Kind::Everywhere => Ok(Some(vec![true; parts.names.len()])),
            Kind::Part(name) => parts.matching(name).map(Some),
            Kind::All(members) => combined(members, true),
            Kind::Any(members) => combined(members, false),
            Kind::Not(inner) => Ok(inner.parts_in(parts)?.map(|picked| picked.into_iter().map(|own| !own).collect())),
            _ => Ok(None),
        }
    }

    /// Whether it asks for a side of the body.
    fn has_side(&self) -> bool {
        match &*self.0 {
            Kind::Side { .. } => true,
            Kind::All(parts) | Kind::Any(parts) => parts.iter().any(Self::has_side),
            Kind::Not(inner) => inner.has_side(),
            _ => false,
        }
    }

    /// Whether it was made from a model.
    pub(crate) fn is_stencil(&self) -> bool {
        matches!(&*self.0, Kind::Stencil(_))
    }

    /// Whether one is a clone of the other.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Whether both are known to pick the same.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let are_like = |a: &[Self], b: &[Self]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_like(b));
        match (&*self.0, &*other.0) {
            (Kind::Region(a), Kind::Region(b)) => a == b,
            (Kind::Stencil(a), Kind::Stencil(b)) => a.triangles().eq(b.triangles()),
            (Kind::Ids(a), Kind::Ids(b)) => a == b,
            (Kind::All(a), Kind::All(b)) | (Kind::Any(a), Kind::Any(b)) => are_like(a, b),
            (Kind::Not(a), Kind::Not(b)) => a.is_like(b),
            _ => self.is(other) || (!self.cuts() && self.to_string() == other.to_string()),
        }
    }

    /// For a selector that describes a volume, the distance of a box from it.
    pub(crate) fn distance_from(&self, bounds: &Aabb) -> Option<f64> {
        match &*self.0 {
            Kind::Region(region) => Some(region.distance_from(bounds)),
            Kind::Everywhere => Some(0.0),
            Kind::Any(parts) => {
                parts.iter().try_fold(f64::INFINITY, |least, part| Some(least.min(part.distance_from(bounds)?)))
            }
            _ => None,
        }
    }

    /// The parts of a chain of one operator, so that a loop that builds one does not nest ever deeper.
    fn chain(self, other: Self, parts: fn(&Kind) -> Option<&Vec<Self>>) -> Vec<Self> {
        [self, other]
            .into_iter()
            .flat_map(|selector| parts(&selector.0).cloned().unwrap_or_else(|| vec![selector.clone()]))
            .collect()
    }
}

impl From<&Model> for Selector {
    fn from(model: &Model) -> Self {
        Self::new(Kind::Stencil(model.clone()))
    }
}

impl ops::BitAnd for Selector {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self::new(Kind::All(self.chain(other, |kind| if let Kind::All(parts) = kind { Some(parts) } else { None })))
    }
}

impl ops::BitOr for Selector {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self::new(Kind::Any(self.chain(other, |kind| if let Kind::Any(parts) = kind { Some(parts) } else { None })))
    }
}

impl ops::Not for Selector {
    type Output = Self;
    fn not(self) -> Self {
        if let Kind::Not(inner) = &*self.0 { inner.clone() } else { Self::new(Kind::Not(self)) }
    }
}

/// A selector prints as a script would write it.
impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let within = |tolerance: &Option<f64>| tolerance.map_or(String::new(), |value| format!(", {}", number(value)));
        let joined = |parts: &[Self], by: &str| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(by);
        match &*self.0 {
            Kind::Everywhere => write!(f, "everywhere()"),
            Kind::Film => write!(f, "film()"),
            Kind::Patch(name) => write!(f, "patch({})", crate::text::quoted(name)),
            Kind::Part(name) => write!(f, "in_part({})", crate::text::quoted(name)),
            Kind::Ids(ids) if ids.len() > 12 => write!(f, "ids([{}, {}, ... {} in all])", ids[0], ids[1], ids.len()),
            Kind::Ids(ids) => write!(f, "ids({ids:?})"),
            Kind::Side { axis, high } => write!(f, "side(\"{}{}\")", AXES[*axis], if *high { "max" } else { "min" }),
            Kind::Plane { point: p, normal, tolerance } if normal.max() == 1.0 => {
                write!(f, "on_plane(\"{}\", {}{})", AXES[normal.imax()], number(p[normal.imax()]), within(tolerance))
            }
            Kind::Plane { point: p, normal, tolerance } => {
                write!(f, "on_plane({}, {}{})", point(p), point(normal), within(tolerance))
            }
            Kind::Cylinder { from, to, radius, tolerance } => {
                write!(f, "on_cylinder({}, {}, {}{})", point(from), point(to), number(*radius), within(tolerance))
            }
            Kind::Region(region) => region.fmt(f),
            Kind::FaceAt(p) => write!(f, "face_at({})", point(p)),
            Kind::Bores { diameter, tolerance } => {
                write!(f, "bores({})", diameter.map_or(String::new(), |own| number(own) + within(tolerance).as_str()))
            }
            Kind::Matching(_) => write!(f, "matching(|p| ...)"),
            Kind::Near(p) => write!(f, "near({})", point(p)),
            Kind::SurfaceAt { point: p, degrees } => write!(f, "surface_at({}, {})", point(p), number(*degrees)),
            Kind::Facing { direction, degrees } => write!(f, "facing({}, {})", point(direction), number(*degrees)),
            Kind::Random { fraction, seed } => write!(f, "random({}, {seed})", number(*fraction)),
            Kind::Stencil(model) => write!(f, "the surface from {} to {}", point(&model.low()), point(&model.high())),
            Kind::All(parts) => write!(f, "({})", joined(parts, " & ")),
            Kind::Any(parts) => write!(f, "({})", joined(parts, " | ")),
            Kind::Not(inner) => write!(f, "!{inner}"),
        }
    }
}
