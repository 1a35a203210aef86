//! What a page's report says, and the volume that a `.vtu` holds. The page's controls are tested in `tests/browser`.

use crate::{assert_near, flawlab};
use flawlab::Vec3;
use vtkio::model::{Attribute, CellType, DataSet};

/// The text of the report that a script saves as `report.html`, with one space for each run of tags.
fn report(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("study.rhai"), script).unwrap();
    let run = flawlab(folder.path(), &["study.rhai"]);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    let markup = page.split_once("id=\"report\"").unwrap().1.split("<script").next().unwrap();
    let texts = markup.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
    Vec::from_iter(texts.flat_map(str::split_whitespace)).join(" ")
}

#[track_caller]
fn assert_says(report: &str, all: &[&str]) {
    for words in all {
        assert!(report.contains(words), "`{words}` is not in: {report}");
    }
}

/// A bar of 100 × 10 × 5 that stretches freely, so its stress is the force over 50.
const BAR: &str = r#"
    box([0, 0, 0], [100, 10, 5]).flip(side("zmax")).save("bar.stl");
    let bar = elasticity(read_model("bar.stl"), #{ young: 200e3, poisson: 0.3, strength: 300 })
        .slide(side("xmin")).slide(side("ymin")).slide(side("zmin"));
    let pulled = |force| bar.force(side("xmax"), [force, 0, 0]);
"#;

#[test]
fn a_report_has_all_that_was_put_in_and_came_out() {
    let text = report(&format!(r#"{BAR} pulled.call(5000).solve().save("report.html"); // the last line"#));
    assert_says(&text, &["bar.stl", "max displacement 0.05", "peak stress 100", "safety factor 3", "young 200000"]);
    assert_says(&text, &["force [5000, 0, 0]", "Reactions", "-5000", "Hot spots", "Refinement", "flawed: 12 faces"]);
    assert_says(&text, &["Warnings There are none", env!("CARGO_PKG_VERSION"), "study.rhai", "// the last line"]);

    let private = report(&format!(r#"{BAR} pulled.call(5000).solve().save("report.html", #{{ script: false }});"#));
    assert!(!private.contains("study.rhai") && !private.contains("pulled"));
}

#[test]
fn a_report_has_each_load_case_with_its_warnings() {
    let text = report(&format!(
        r#"{BAR} save(solve_all(#{{ light: pulled.call(500), heavy: pulled.call(5e6) }}), "report.html");"#
    ));
    assert_says(&text, &["light", "peak stress 10 ", "heavy (worst)", "the stress is above the strength", "strain"]);
    assert_eq!(text.matches("young 200000").count(), 1);
}

#[test]
fn a_report_says_where_the_safety_factor_is_least() {
    let text = report(
        r#"let stepped = box([0, 0, 0], [40, 10, 5]) + box([39, 0, 0], [200, 20, 5]);
        elasticity(stepped, material("steel") + #{ strength: 1000 })
            .material(in_box([150, -1, -1], [201, 21, 6]), material("steel") + #{ strength: 10 })
            .fix(side("xmin")).slide(side("ymin")).force(side("xmax"), [2000, 0, 0]).solve(#{ cells: [10, 2, 1] })
            .save("report.html");"#,
    );
    assert_says(&text, &["safety factor 0.5", "where the stress is 20: the stress is above the strength"]);
}

#[test]
fn a_body_that_nothing_strains_has_no_reactions_and_no_hot_spots() {
    let text = report(
        r#"elasticity(box([0, 0, 0], [9, 2, 1]), material("steel")).fix(side("xmin")).fix(side("xmin") | side("zmin"))
            .force(side("xmin"), [100, 0, 0]).solve(#{ cells: 2 }).save("report.html");"#,
    );
    assert!(
        text.contains("the answer is zero") && !text.contains("Reactions") && !text.contains("Hot spots"),
        "{text}"
    );
}

#[test]
fn reports_of_modes_and_histories_have_their_loads() {
    let held = r#"let rod = box([0, 0, 0], [100, 2, 3]);
        let held = elasticity(rod, material("steel")).fix(side("xmin"));
        let few = #{ cells: [6, 1, 1] };"#;
    for (result, expected) in [
        (r#"held.point_mass(side("xmax"), 0.25).modes(1, few)"#, "point_mass 0.25"),
        (r#"held.force(side("xmax"), [-7, 0, 0]).buckling(1, few)"#, "force [-7, 0, 0]"),
        (r#"heat(rod, material("steel")).power(side("xmax"), |t| 5 * t).transient(0, [1, 2], few)"#, "power |t| ..."),
    ] {
        let text = report(&format!(r#"{held} {result}.save("report.html", #{{ script: false }});"#));
        assert_says(text.split_once("Supports and loads").unwrap().1, &[expected]);
    }
}

#[test]
fn the_report_of_an_assembly_has_each_part() {
    let text = report(
        r#"let rod = assembly(#{ near: box([0, 0, 0], [5, 2, 1]), far: box([5, 0, 0], [12, 2, 1]) });
        elasticity(rod, #{ young: 1e3, poisson: 0, strength: 12 }).fix(side("xmin")).pressure(side("xmax"), -3)
            .solve(#{ cells: [4, 1, 1] }).save("report.html");"#,
    );
    assert_says(text.split_once("Parts").unwrap().1, &["near 0.015 3", "far 0.036 3", "near 10", "far 14"]);
}

/// The volume of a file's cells, and the integral of its temperature.
fn integrals(path: &std::path::Path) -> [f64; 2] {
    /// A hexahedron as tetrahedra around its diagonal.
    const SPLIT: [[usize; 4]; 6] = [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]];
    let DataSet::UnstructuredGrid { pieces, .. } = vtkio::Vtk::import(path).unwrap().data else { panic!("no cells") };
    let piece = pieces[0].load_piece_data(None).unwrap();
    let points = piece.points.cast_into::<f64>().unwrap();
    let named = piece.data.point.into_iter().find(|own| own.name() == "temperature");
    let Some(Attribute::DataArray(temperatures)) = named else { panic!("no temperature") };
    let temperatures = temperatures.data.cast_into::<f64>().unwrap();
    let (numbers, ends) = piece.cells.cell_verts.into_xml();

    let mut sums = [0.0; 2];
    for (kind, end) in piece.cells.types.into_iter().zip(ends) {
        let (count, tetrahedra) = if kind == CellType::Tetra { (4, &[[0, 1, 2, 3]][..]) } else { (8, &SPLIT[..]) };
        for corners in tetrahedra {
            let corners = corners.map(|corner| numbers[end as usize - count + corner] as usize);
            let [a, b, c, d] = corners.map(|point| Vec3::from_column_slice(&points[3 * point..][..3]));
            let volume = (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0;
            sums[0] += volume;
            sums[1] += volume * corners.iter().map(|&point| temperatures[point]).sum::<f64>() / 4.0;
        }
    }
    sums
}

#[test]
fn a_volume_file_fills_the_body() {
    let folder = tempfile::tempdir().unwrap();
    // A square tube with walls of 0.3, whose temperature goes from 0 to 10 along it.
    let volume = 10.0 * (16.0 - 3.4 * 3.4);
    for (change, tolerance) in
        [("", 1e-5), (".rotate([1, 2, 3], 40)", 1e-5), (".subdivide(1).corrupt(#{ eps: 0.002 })", 0.01)]
    {
        let script = format!(
            r#"let tube = box([0, 0, 0], [10, 4, 4]) - box([-1, 0.3, 0.3], [11, 3.7, 3.7]);
               let named = tube.named(side("xmin"), "cold").named(side("xmax"), "hot"){change};
               heat(named, #{{ conductivity: 1 }}).temperature(patch("cold"), 0).temperature(patch("hot"), 10)
                   .solve(#{{ cells: 5 }}).save("tube.vtu", #{{ volume: true }});"#
        );
        let run = flawlab(folder.path(), &["eval", &script]);
        assert_eq!(run.status, Some(0), "{}", run.stderr);
        let [filled, warmth] = integrals(&folder.path().join("tube.vtu"));
        assert_near(filled, volume, tolerance);
        assert_near(warmth, 5.0 * volume, 10.0 * tolerance);
    }
}
