//! A model's validity report.

use super::pictures::{FRAMING, draw_or_write};
use crate::error::Result;
use crate::model::{Flaw, Report};
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::table::Table;

bindings!(
    #[signature = "report.valid -> truth value"]
    /// Whether all eight conditions hold.
    #[example = "assert(cube.check().valid);"]
    fn valid(call: &Call<'_>) -> Result<bool> {
        Ok(this(call)?.is_valid())
    }

    #[signature = "report.violated -> array"]
    /// The numbers of the conditions that fail.
    #[example = "assert(4 in cube.flip(ids([0])).check().violated);"]
    fn violated(call: &Call<'_>) -> Result<Vec<usize>> {
        let conditions = this(call)?.violated();
        Ok(conditions.into_iter().map(usize::from).collect())
    }

    #[signature = "report.free_edges -> number"]
    /// Edges with one face.
    #[example = "assert(cube.delete(ids([0])).check().free_edges == 3);"]
    fn free_edges(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::FreeEdge))
    }

    #[signature = "report.non_manifold_edges -> number"]
    /// Edges with more than two faces.
    #[example = "assert(cube.join(cube.select(ids([0]))).check().non_manifold_edges == 3);"]
    fn non_manifold_edges(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::NonManifoldEdge))
    }

    #[signature = "report.misoriented_edges -> number"]
    /// Edges along which both faces run the same way.
    #[example = "assert(cube.flip(ids([0])).check().misoriented_edges == 3);"]
    fn misoriented_edges(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::MisorientedEdge))
    }

    #[signature = "report.detached_edges -> number"]
    /// Edges along which the faces' sides do not coincide.
    #[example = "assert(cube.detach(ids([0]), #{ eps: 0.1 }).check().detached_edges > 0);"]
    fn detached_edges(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::DetachedEdge))
    }

    #[signature = "report.loose_edges -> number"]
    /// Edges with no face.
    #[example = "assert(cube.join(cube.select_edges(ids([0]))).check().loose_edges == 1);"]
    fn loose_edges(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::LooseEdge))
    }

    #[signature = "report.duplicate_vertices -> number"]
    /// Vertices at the same point as an earlier one.
    #[example = "assert(cube.explode().check().duplicate_vertices == 28);"]
    fn duplicate_vertices(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::DuplicateVertex))
    }

    #[signature = "report.non_manifold_vertices -> number"]
    /// Vertices whose faces form more than one fan.
    #[example = "assert(cube.join(cube.translate([1, 1, 1])).weld().check().non_manifold_vertices == 1);"]
    fn non_manifold_vertices(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::NonManifoldVertex))
    }

    #[signature = "report.loose_vertices -> number"]
    /// Vertices with no face.
    #[example = "assert(cube.select_vertices(ids([0])).check().loose_vertices == 1);"]
    fn loose_vertices(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::LooseVertex))
    }

    #[signature = "report.duplicate_faces -> number"]
    /// Faces with the same corners as an earlier one, in any order.
    #[example = "assert(cube.duplicate(ids([0])).check().duplicate_faces == 1);"]
    fn duplicate_faces(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::DuplicateFace))
    }

    #[signature = "report.degenerate_faces -> number"]
    /// Faces whose corners lie exactly on a line.
    #[example = "assert(triangles([[0, 0, 0], [1, 0, 0], [2, 0, 0]], [[0, 1, 2]]).check().degenerate_faces == 1);"]
    fn degenerate_faces(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.count(Flaw::DegenerateFace))
    }

    #[signature = "report.intersections -> number"]
    /// Pairs of faces that touch or cross, other than in common corners and sides.
    #[example = "assert(cube.join(cube.translate([0.5, 0.4, 0.3])).check().intersections > 0);"]
    fn intersections(call: &Call<'_>) -> Result<usize> {
        let report = this(call)?;
        Ok(report.count(Flaw::Intersection) + report.count(Flaw::SelfIntersection))
    }

    #[signature = "report.touching -> number"]
    /// Those of the intersections in which the faces only touch, as where two parts meet.
    #[example = "assert(cube.join(cube.translate([1, 0.4, 0.3])).check().touching > 0);"]
    fn touching(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.touching())
    }

    #[signature = "report.hairline_edges -> number"]
    /// The free edges that stand open by no more than 1e-5 of the model's diagonal. The others border real gaps or
    /// holes.
    #[example = "assert(cube.explode().check().hairline_edges == 36);"]
    fn hairline_edges(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.hairline_edges())
    }

    #[signature = "report.shells -> number"]
    /// The parts that hang together by edges.
    #[example = "assert(cube.explode().check().shells == 12);"]
    fn shells(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.shells())
    }

    #[signature = "report.largest_gap -> number"]
    /// An estimate of the widest opening: the gap across a crack, or the diameter of the circle within a hole.
    #[example = "assert_near(cube.delete(ids([0])).check().largest_gap, 2 - sqrt(2), 0.01);"]
    fn largest_gap(call: &Call<'_>) -> Result<f64> {
        Ok(this(call)?.largest_gap())
    }

    #[signature = "report.places -> table"]
    /// The ten worst findings of each kind, with their size, coordinates, face and patch.
    #[example = "print(cube.flip(ids([0])).check().places);"]
    fn places(call: &Call<'_>) -> Result<Table> {
        Ok(this(call)?.places(10))
    }

    #[signature = "report.save(path, options?)"]
    /// Writes every finding to `.vtu`, as points, lines and triangles beside the model, or to a table's formats; or
    /// draws them to `.png` or `.html`.
    #[example = r#"cube.delete(ids([0])).check().save("flaws.vtu");"#]
    #[options(FRAMING)]
    fn save(call: &Call<'_>) -> Result<()> {
        draw_or_write(call, "a report", &Report::FORMATS, |path, _, _| this(call)?.save(path))
    }
);

fn this(call: &Call<'_>) -> Result<Report> {
    call.this()
}
