//! Grows smooth surfaces from single faces, across shared edges and across cracks.

use super::tolerance::Tolerance;
use crate::geometry::{Aabb, Bvh, Triangle, Vec3, triangle};
use crate::model::{Mesh, Model, Rim};
use crate::{Progress, Result, text};

/// The default crease at which `surface_at` stops, in degrees.
pub const CREASE: f64 = 25.0;
const FREE: u32 = u32::MAX;

/// A page names no more surfaces than this.
const MOST: usize = 20_000;

struct Growth {
    mesh: Mesh,
    tree: Bvh,
    edge_of: Vec<u32>,
    sin_cos: (f64, f64),
    /// How wide cracks can be.
    crack: f64,
    /// The surface that has taken each face.
    owners: Vec<u32>,
}

impl Growth {
    fn new(model: &Model, degrees: f64, crack: f64) -> Self {
        let mesh = model.original();
        let mut edge_of = vec![0; 3 * mesh.faces.len()];
        mesh.edges.iter().zip(0..).for_each(|(sides, e)| sides.iter().for_each(|&side| edge_of[side as usize] = e));
        let (sin_cos, owners) = ((degrees + 1e-3).to_radians().sin_cos(), vec![FREE; mesh.faces.len()]);
        Self { tree: mesh.tree(), mesh, edge_of, sin_cos, crack, owners }
    }

    /// Gives `owner` the free faces that `start` reaches. Returns them, and another owner whose faces it reaches too.
    fn grow(&mut self, start: usize, owner: u32) -> (Vec<usize>, Option<u32>) {
        let Self { mesh, tree, edge_of, sin_cos: (sin, cos), crack, owners } = self;
        let (mut taken, mut met, crack) = (vec![start], None, *crack);
        // Each face comes with the last normal that could be trusted, and a point of its plane.
        let mut open = vec![(start, triangle::normal(&mesh.triangle(start)), mesh.triangle(start)[0])];
        owners[start] = owner;
        while let Some((face, normal, anchor)) = open.pop() {
            for side in 3 * face as u32..3 * face as u32 + 3 {
                let (rim, sides) = (Rim::new(mesh, side), mesh.edges.sides(edge_of[side as usize] as usize));
                let mut next: Vec<usize> = Vec::new();
                if sides.len() > 1 {
                    // The two faces of a knife edge are nearly parallel too.
                    let onward = sides.iter().filter(|&&other| Rim::new(mesh, other).outward.dot(&rim.outward) <= 0.5);
                    next.extend(onward.map(|&other| other as usize / 3));
                } else {
                    let touches = |f: usize| {
                        [0.2, 0.5, 0.8].iter().any(|&at| triangle::distance(&mesh.triangle(f), &rim.at(at)) <= crack)
                    };
                    tree.overlapping(&Aabb::around(&rim.ends).grown(crack), |f| {
                        next.extend((owners[f] != owner && touches(f)).then_some(f))
                    });
                }
                for f in next {
                    let t = mesh.triangle(f);
                    let noise = if sides.len() > 1 { 1e-3 * crack } else { crack };
                    // A crack can tilt a sliver any way, so one is judged by where it lies and passes the normal on.
                    let sliver = triangle::width(&t) * *sin < 2.0 * noise;
                    let in_plane =
                        |p: &Vec3| (p - anchor).dot(&normal).abs() <= noise + 0.3 * *sin * (p - anchor).norm();
                    let is_smooth = || {
                        if sliver { t.iter().all(in_plane) } else { triangle::normal(&t).dot(&normal).abs() >= *cos }
                    };
                    if owners[f] == FREE && is_smooth() {
                        owners[f] = owner;
                        taken.push(f);
                        open.push(if sliver {
                            (f, normal, anchor)
                        } else {
                            (f, triangle::normal(&t), triangle::centroid(&t))
                        });
                    } else if owners[f] != FREE && owners[f] != owner && !sliver && is_smooth() {
                        met = Some(owners[f]);
                    }
                }
            }
        }
        (taken, met)
    }

    /// The owner of each of the model's faces.
    fn by_face(&self, faces: usize) -> Vec<u32> {
        let mut by_source = vec![FREE; self.mesh.leader.len()];
        self.mesh.source.iter().zip(&self.owners).for_each(|(&source, &owner)| by_source[source as usize] = owner);
        self.mesh.leader[..faces].iter().map(|&leader| by_source[leader as usize]).collect()
    }
}

/// The faces that `seed` reaches without passing a crease of more than `degrees`. Cracks are up to `crack` wide.
pub fn surface_around(model: &Model, seed: usize, degrees: f64, crack: f64) -> Vec<bool> {
    let mut growth = Growth::new(model, degrees, crack);
    if let Some(start) = growth.mesh.source.iter().position(|&source| source == growth.mesh.leader[seed]) {
        growth.grow(start, 0);
    }
    growth.by_face(model.faces()).into_iter().enumerate().map(|(f, owner)| f == seed || owner == 0).collect()
}

/// A model divided into what a click picks.
pub struct Surfaces {
    /// The number of each face's surface; past the last for a face that is in none.
    pub of_face: Vec<u32>,
    /// For each surface, a selector that picks it, as a script would write it.
    pub selectors: Vec<String>,
}

/// The middle of a triangle as a script would write it, with no more digits than keep it there.
fn point_on(model: &Model, t: &Triangle) -> String {
    let middle = triangle::centroid(t);
    let step = 10f64.powf((0.05 * triangle::width(t)).min(1e-4 * model.bounds().diagonal()).log10().floor());
    let rounded = |k: usize| if step > 0.0 { (middle[k] / step).round() * step } else { middle[k] };
    let [x, y, z] = [0, 1, 2].map(|k| text::digits(rounded(k), 15));
    format!("[{x}, {y}, {z}]")
}

/// The faces of the design, as `face_at` picks them.
pub fn design_faces(model: &Model, progress: &Progress) -> Result<Surfaces> {
    let design = model.design(progress)?;
    let mut widest = vec![(-1.0, [Vec3::zeros(); 3]); design.len().min(MOST)];
    let mut of_face = Vec::new();
    for face in 0..model.faces() {
        let own = design.face_of(face).unwrap_or(MOST);
        let t = model.brep().home(face);
        if let Some(known) = widest.get_mut(own).filter(|known| triangle::width(&t) > known.0) {
            *known = (triangle::width(&t), t);
        }
        of_face.push(own as u32);
    }
    let selectors = widest.iter().map(|(_, t)| format!("face_at({})", point_on(model, t))).collect();
    Ok(Surfaces { of_face, selectors })
}

/// Only the surfaces with the widest faces are named, since a finely curved model has as many flat ones as faces.
pub fn smooth_surfaces(model: &Model, progress: &Progress) -> Result<Surfaces> {
    let mut growth = Growth::new(model, CREASE, Tolerance::new(model, None).widest());
    let sources = growth.mesh.source.iter().enumerate().filter(|(_, source)| (**source as usize) < model.faces());
    let mut seeds: Vec<_> =
        sources.map(|(f, &source)| (triangle::width(&model.triangle(source as usize)), f)).collect();
    // The widest face has the surest normal, and its middle stays on the surface through flaws and rounding.
    seeds.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let mut selectors = Vec::new();
    for (_, start) in seeds {
        if growth.owners[start] != FREE {
            continue;
        }
        progress.check()?;
        if selectors.len() == MOST {
            break;
        }
        match growth.grow(start, selectors.len() as u32) {
            (scraps, Some(other)) => scraps.into_iter().for_each(|f| growth.owners[f] = other),
            (_, None) => {
                let point = point_on(model, &model.triangle(growth.mesh.source[start] as usize));
                selectors.push(format!("surface_at({point})"));
            }
        }
    }
    Ok(Surfaces { of_face: growth.by_face(model.faces()), selectors })
}
