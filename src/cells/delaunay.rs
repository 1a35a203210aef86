//! The paper's way to clean a loaded surface (§3.3): a Delaunay triangulation of its points, cell by cell.
//!
//! Two things are added. A cell's points are first sorted by the plane that they lie near, since the triangulation
//! needs one. And a triangle is kept only if it lies on the surface, or holes and notches would be covered.

use super::facet::Facet;
use crate::geometry::triangulation::spade_point;
use crate::geometry::{self, Aabb, Polygon, Vec3, polygon, triangle};
use spade::{DelaunayTriangulation, Point2, Triangulation};

fn triangulate_group(group: &[&Facet], gap: f64) -> Vec<Facet> {
    let normal = group
        .iter()
        .map(|facet| facet.normal * facet.area())
        .sum::<Vec3>()
        .try_normalize(0.0)
        .unwrap_or(group[0].normal);
    let ((u, v), bounds) = (geometry::frame(&normal), Aabb::around(group.iter().flat_map(|facet| &facet.polygon)));
    let (mut mesh, mut lifted) = (DelaunayTriangulation::<Point2<f64>>::new(), Vec::new());
    for p in group.iter().flat_map(|facet| &facet.polygon) {
        let flat = [u, v].map(|axis| (p - bounds.low).dot(&axis) / bounds.diagonal());
        if mesh.insert(spade_point(flat)).is_ok_and(|vertex| vertex.index() == lifted.len()) {
            lifted.push(*p);
        }
    }
    let on_surface = |t: [Vec3; 3]| {
        let centre = triangle::centroid(&t);
        let flat = |p: &Vec3| p - normal * (p - centre).dot(&normal);
        let distance = |facet: &Facet| {
            polygon::fan(&facet.polygon)
                .map(|s| triangle::distance(&s.each_ref().map(flat), &centre))
                .fold(f64::INFINITY, f64::min)
        };
        let (distance, under) =
            group.iter().map(|facet| (distance(facet), facet)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        // Between points of two layers a triangle stands steeply; laid flat, it has the area that it covers.
        let laid = t.map(|p| p - normal * ((p - under.polygon[0]).dot(&under.normal) / normal.dot(&under.normal)));
        (distance <= gap).then(|| Facet { polygon: Polygon::from_slice(&laid), ..**under })
    };
    mesh.inner_faces().filter_map(|face| on_surface(face.vertices().map(|vertex| lifted[vertex.index()]))).collect()
}

/// Triangulates anew the facets of one cell, doubles, overlaps and all. Openings up to `gap` wide are covered.
pub fn triangulate(facets: &[Facet], gap: f64) -> Vec<Facet> {
    let mut by_area: Vec<&Facet> = facets.iter().filter(|facet| facet.area() > 0.0).collect();
    by_area.sort_by(|a, b| b.area().total_cmp(&a.area()));
    let mut groups: Vec<Vec<&Facet>> = Vec::new();
    for facet in by_area {
        let fits = |seed: &Facet| {
            let way = polygon::middle(&facet.polygon) - polygon::middle(&seed.polygon);
            seed.normal.dot(&facet.normal) > 0.5 && way.dot(&seed.normal).abs() <= 2.0 * gap + 0.6 * way.norm()
        };
        match groups.iter_mut().find(|group| fits(group[0])) {
            Some(group) => group.push(facet),
            None => groups.push(vec![facet]),
        }
    }
    groups.iter().flat_map(|group| triangulate_group(group, gap)).collect()
}
