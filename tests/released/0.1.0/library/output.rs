//! Tables, files and pictures.

use super::{assert_near, assert_written, coarse, cube, side, volume};
use flawlab::{
    Model, PictureOptions, Plot, PlotOptions, Problem, Progress, ReadOptions, Report, Result, Scene, Selector,
    Solution, Table, Value, Vec3, Warp,
};
use std::fs;
use std::sync::Arc;

fn rows() -> Result<Table> {
    let mut table: Table = Table::new(["p", "error", "name"])?;
    table.push(vec![Value::Int(2), Value::Real(0.25), Value::from("b")])?;
    table.push(vec![Value::Int(1), Value::Real(0.5), Value::from("a")])?;
    table.push(vec![Value::Int(3), Value::Real(0.125), Value::from("a")])?;
    Ok(table)
}

#[test]
fn values_convert() {
    assert_eq!(Value::default(), Value::Empty);
    assert_eq!(Value::from(0.5_f64), Value::Real(0.5_f64));
    assert_eq!(Value::from(3_usize), Value::Int(3_i64));
    assert_eq!(Value::from("a"), Value::Text(Arc::new(String::from("a"))));
    let cases: [(Value, Option<f64>, &str); 5] = [
        (Value::Empty, None, ""),
        (Value::Bool(true), None, "true"),
        (Value::Int(-3), Some(-3.0), "-3"),
        (Value::Real(0.5), Some(0.5), "0.5"),
        (Value::from("a"), None, "a"),
    ];
    for (value, number, text) in cases {
        assert_eq!(value.as_number(), number);
        assert_eq!(value.to_string(), text);
    }
}

#[test]
fn a_table_is_read_sorted_and_described() -> Result<()> {
    let mut table: Table = rows()?;
    assert!(table.push(vec![Value::Empty]).is_err());
    assert!(table.len() == 3_usize && !table.is_empty() && Table::default().is_empty());
    let names: &[String] = table.names();
    assert_eq!(names, ["p", "error", "name"]);
    let column: &[Value] = table.column("P")?;
    assert_eq!(column, [Value::Int(2), Value::Int(1), Value::Int(3)]);
    let all: Vec<Vec<Value>> = table.rows().collect();
    assert_eq!(all[1], [Value::Int(1), Value::Real(0.5), Value::from("a")]);
    assert_eq!(table.row(1).as_ref(), Some(&all[1]));
    assert_eq!(table.row(3), None);
    assert_eq!(table.sorted("error", false)?.numbers("p")?, [3.0, 2.0, 1.0]);
    assert_eq!(table.sorted("name", true)?.numbers("p")?, [2.0, 1.0, 3.0]);
    assert!(table.numbers("name").is_err() && table.to_string().contains("error"));

    let described: Table = table.describe();
    assert_eq!(described.column("column")?[0], Value::from("p"));
    for (name, expected) in [("count", 3.0), ("mean", 2.0), ("std", 1.0), ("min", 1.0), ("median", 2.0), ("max", 3.0)] {
        assert_near(described.numbers(name)?[0], expected, 1e-12);
    }
    Ok(())
}

#[test]
fn a_table_is_written_and_plotted() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    let table: Table = rows()?;
    for file in ["rows.csv", "rows.json", "rows.md", "new/rows.tex"] {
        table.save(at.join(file))?;
        assert_written(&at.join(file));
    }
    assert_eq!(Table::read(at.join("rows.csv"))?, table);
    let csv = fs::read_to_string(at.join("rows.csv")).unwrap();
    assert_eq!(csv.lines().collect::<Vec<_>>(), ["p,error,name", "2,0.25,b", "1,0.5,a", "3,0.125,a"]);
    let json: serde_json::Value = serde_json::from_slice(&fs::read(at.join("rows.json")).unwrap()).unwrap();
    assert_eq!(json[0], serde_json::json!({ "p": 2, "error": 0.25, "name": "b" }));

    let mut options = PlotOptions::default();
    options.by = Some("name".into());
    options.log_x = true;
    options.log_y = true;
    options.title = Some("Above".into());
    options.x_label = Some("Below".into());
    options.y_label = Some("Beside".into());
    let plot: Plot = table.plot("p", &["error"], &options)?;
    assert!(!plot.to_string().is_empty());
    for file in ["plot.svg", "plot.png"] {
        plot.save(at.join(file))?;
        assert_written(&at.join(file));
    }
    let svg = fs::read_to_string(at.join("plot.svg")).unwrap();
    assert!(svg.contains("Above") && svg.contains("Below") && svg.contains("Beside"));
    Ok(())
}

#[test]
fn a_model_comes_back_from_its_file() -> Result<()> {
    let progress = Progress::default();
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    let mut doubled = ReadOptions::default();
    doubled.scale = 2.0;
    for file in ["cube.stl", "cube.obj", "cube.ply"] {
        cube().save(at.join(file))?;
        let model: Model = Model::read(at.join(file), doubled, &progress)?;
        assert_near(volume(&model), 8.0, 1e-9);
    }
    cube().save(at.join("cube.vtu"))?;
    assert_written(&at.join("cube.vtu"));

    // A binary STL has a header of 84 bytes, and 50 for each triangle.
    fs::write(at.join("cut.stl"), &fs::read(at.join("cube.stl")).unwrap()[..84 + 7 * 50 + 20]).unwrap();
    let mut options = ReadOptions::default();
    assert!(Model::read(at.join("cut.stl"), options, &progress).is_err());
    options.partial = true;
    assert_eq!(Model::read(at.join("cut.stl"), options, &progress)?.faces(), 7);
    Ok(())
}

#[test]
fn reports_problems_and_solutions_are_saved_and_drawn() -> Result<()> {
    let progress = Progress::default();
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    let report: Report = cube().flip(&Selector::ids([0]), &progress)?.check(&progress)?;
    report.save(at.join("report.vtu"))?;
    assert_written(&at.join("report.vtu"));
    report.save(at.join("report.csv"))?;
    assert_eq!(Table::read(at.join("report.csv"))?.len(), 3);

    let problem = Problem::elasticity(&cube(), 1000.0, 0.3)?.fix(&side("zmin"), "xyz")?.pressure(&side("zmax"), 1.0)?;
    let solution: Solution = problem.solve(&coarse(), &progress)?;
    solution.save(at.join("solution.vtu"), 10.0, &progress)?;
    let vtu = String::from_utf8_lossy(&fs::read(at.join("solution.vtu")).unwrap()).into_owned();
    for array in ["displacement", "stress", "von_mises"] {
        assert!(vtu.contains(&format!("Name=\"{array}\"")), "no {array}");
    }

    let mut plain = PictureOptions::default();
    plain.size = [500, 400];
    plain.view = Vec3::new(-1.0, -2.0, 1.0);
    plain.title = Some("A cube".into());
    let mut coloured = plain.clone();
    coloured.field = Some("zz".into());
    coloured.range = Some([-2.0, 0.0]);
    coloured.warp = Warp::Auto;
    let scenes: [(&str, Scene, &PictureOptions); 3] = [
        ("report", Scene::of_report(&report), &plain),
        ("problem", Scene::of_problem(&problem, &progress)?, &plain),
        ("solution", Scene::of_solution(&solution), &coloured),
    ];
    for (name, scene, options) in scenes {
        for extension in ["png", "html"] {
            let path = at.join(name).with_extension(extension);
            scene.save(&path, options, &progress)?;
            assert_written(&path);
        }
        // A PNG states its width and height here.
        let png = fs::read(at.join(name).with_extension("png")).unwrap();
        assert_eq!(png[16..24], [500_u32.to_be_bytes(), 400_u32.to_be_bytes()].concat());
    }
    Ok(())
}
