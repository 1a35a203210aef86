//! How far the facets of each face of the design lie from its smooth surface.

use super::Design;
use super::surface::NONE;
use crate::geometry::triangle;

impl Design {
    /// That of one triangle of its mesh.
    fn chord_error(&self, number: usize) -> f64 {
        let face = self.labels[number] as usize;
        let t = self.mesh.triangle(number);
        let middles = [0, 1, 2].map(|k| t[k].lerp(&t[(k + 1) % 3], 0.5));
        if let Some(shape) = self.cylinder(face).or(self.shapes[face]) {
            let points = t.into_iter().chain(middles).chain([triangle::centroid(&t)]);
            return points.map(|p| shape.distance(&p).abs()).fold(0.0, f64::max);
        }
        // An arc rises over its chord by an eighth of the chord times the angle that it turns by.
        let normals = t.map(|corner| self.between_vertices(number, &corner).try_normalize(0.0).unwrap_or_default());
        let rise = |k: usize| (normals[k] - normals[(k + 1) % 3]).dot(&(t[k] - t[(k + 1) % 3])).abs() / 8.0;
        (0..3).map(rise).fold(0.0, f64::max)
    }

    /// For each of the model's triangles, the greatest chord error of its face.
    pub fn chord_errors(&self) -> Vec<f64> {
        let mut of_faces = vec![0f64; self.len()];
        for (number, &label) in self.labels.iter().enumerate() {
            of_faces[label as usize] = of_faces[label as usize].max(self.chord_error(number));
        }
        let of_triangle =
            |&number: &u32| if number == NONE { 0.0 } else { of_faces[self.labels[number as usize] as usize] };
        self.stand_ins.iter().map(of_triangle).collect()
    }
}
