//! Models with several parts, against closed forms: those that scripts and files name, and separate bodies.

use crate::{assert_near, flawlab};
use flawlab::*;
use std::fmt::Write;
use std::sync::{Arc, Mutex};

fn quiet() -> Progress {
    Progress::default()
}

fn volume(model: &Model) -> f64 {
    Pmc::from(model).volume(&quiet()).unwrap()
}

fn area(model: &Model, selector: &Selector) -> f64 {
    model.area_of(selector, &quiet()).unwrap()
}

fn parts(model: &Model) -> Vec<String> {
    model.parts(&quiet()).unwrap()
}

fn block(low: [f64; 3], high: [f64; 3]) -> Model {
    Model::cuboid(low, high).unwrap()
}

fn cube() -> Model {
    block([0.0; 3], [10.0; 3])
}

fn corrupted(model: &Model, seed: u64) -> Result<Model> {
    model.subdivide(3.0, &quiet())?.corrupt(0.01, seed, &quiet())
}

fn read(name: &str, text: &str) -> Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    Model::read(folder.path().join(name), ReadOptions::default(), &quiet())
}

fn read_back(model: &Model, name: &str) -> Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    model.save(folder.path().join(name))?;
    Model::read(folder.path().join(name), ReadOptions::default(), &quiet())
}

/// The model that an ASCII STL with these solids gives.
fn stl(solids: &[(&str, &Model)]) -> Result<Model> {
    let mut text = String::new();
    for (name, model) in solids {
        writeln!(text, "solid {name}").unwrap();
        for t in model.triangles() {
            let corners = t.map(|p| format!("vertex {} {} {}\n", p.x, p.y, p.z)).concat();
            writeln!(text, "facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet").unwrap();
        }
        writeln!(text, "endsolid {name}").unwrap();
    }
    read("solids.stl", &text)
}

fn warnings(model: &Model) -> Result<String> {
    let said = Arc::new(Mutex::new(String::new()));
    let heard = said.clone();
    let progress = Progress::new(move |event| {
        if let Event::Warning(text) = event {
            writeln!(heard.lock().unwrap(), "{text}").unwrap();
        }
    });
    Pmc::from(model).volume(&progress)?;
    Ok(said.lock().unwrap().clone())
}

/// A number from 0 to 1 that follows from the seed and a count.
fn draw(seed: u64, count: u64) -> f64 {
    (((seed * 31 + count * 17 + 5) as f64).powi(2) * 0.618_033_988_749_895 / 97.0).fract()
}

/// A part as it is, or with one of four kinds of damage.
fn damaged(model: &Model, kind: u64, seed: u64) -> Result<Model> {
    let all = Selector::everywhere();
    match kind % 5 {
        0 => Ok(model.clone()),
        1 => corrupted(model, seed),
        2 => model.subdivide(4.0, &quiet())?.flip(&Selector::random(0.5, seed)?, &quiet()),
        3 => model.explode(&all, &quiet())?.move_vertices(&all, Shift::Random { eps: 0.005, seed }, &quiet()),
        _ => model.delete(&Selector::side("zmin")?, None, &quiet()),
    }
}

#[test]
fn a_peg_that_stands_in_on_or_over_a_block_counts_once_however_both_are_damaged() -> Result<()> {
    let mut wrong = Vec::new();
    for seed in 0..75 {
        let width = 3.0 + 3.0 * draw(seed, 1);
        let x = 0.5 + 3.0 * draw(seed, 2);
        let y = 0.5 + 3.0 * draw(seed, 3);
        let foot = [9.0 - 5.0 * draw(seed, 4), 10.0, 10.3][(seed / 25) as usize];
        let peg = block([x, y, foot], [x + width, y + width, 16.0]);
        let both =
            Model::assembly([("block", damaged(&cube(), seed, seed)?), ("peg", damaged(&peg, seed / 5, seed)?)])?;
        let both = both.rotate([1.0, 2.0, 3.0], 90.0 * (seed % 2) as f64 * draw(seed, 5))?;

        let height = 16.0 - foot.max(10.0);
        let hidden = if foot > 10.0 { 0.0 } else { width * width };
        let is_closed = [seed % 5, seed / 5 % 5].iter().all(|kind| [0, 2].contains(kind));
        let cases = [
            ("volume", volume(&both), 1000.0 + width * width * height),
            ("block", area(&both, &Selector::in_part("block")), 600.0 - hidden),
            ("peg", area(&both, &Selector::in_part("peg")), 4.0 * width * height + 2.0 * width * width - hidden),
        ];
        for (name, found, expected) in cases {
            if (found / expected - 1.0).abs() > if is_closed { 1e-9 } else { 0.01 } {
                wrong.push(format!("seed {seed}, {name}: {found}, not {expected}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    Ok(())
}

#[test]
fn sides_that_lie_in_one_plane_count_once() -> Result<()> {
    for start in [6.0, 10.0] {
        for kinds in 0..16 {
            let second = block([start, 0.0, 0.0], [20.0, 10.0, 10.0]);
            let bar =
                Model::assembly([("a", damaged(&cube(), kinds % 4, 1)?), ("b", damaged(&second, kinds / 4, 2)?)])?;
            let tolerance = if kinds == 0 { 1e-12 } else { 0.005 };
            assert_near(volume(&bar), 2000.0, tolerance);
            assert_near(area(&bar, &Selector::side("zmax")?), 200.0, tolerance);
            assert_near(area(&bar, &Selector::everywhere()), 1000.0, tolerance);
        }
    }
    Ok(())
}

#[test]
fn a_file_s_round_off_opens_no_joint() -> Result<()> {
    let turned = |model: Model| read_back(&model.rotate([1.0, 2.0, 3.0], 37.0)?, "part.stl");
    let both = Model::assembly([("a", turned(cube())?), ("b", turned(block([2.0, 2.0, 10.0], [7.0, 7.0, 14.0]))?)])?;
    assert_near(volume(&both), 1100.0, 1e-6);
    assert_near(area(&both, &Selector::everywhere()), 680.0, 1e-5);
    Ok(())
}

#[test]
fn faces_that_flaws_have_moved_apart_are_still_a_joint() -> Result<()> {
    let all = Selector::everywhere();
    let both = Model::assembly([("a", cube()), ("b", block([2.0, 2.0, 10.0], [7.0, 7.0, 14.0]))])?;
    let fine = both.subdivide(1.0, &quiet())?;
    for model in [fine.explode(&all, &quiet())?, fine, both] {
        let moved = model.move_vertices(&all, Shift::Random { eps: 0.005, seed: 1 }, &quiet())?;
        assert_near(area(&moved, &all), 680.0, 0.002);
        assert!(Pmc::from(&moved).verdict(&quiet())?.is_clear);
    }
    Ok(())
}

#[test]
fn each_part_decides_its_own_inside() -> Result<()> {
    // Without names, a core that is turned inwards would be a cavity, and the air under a randomly turned lid solid.
    let core = block([3.0; 3], [6.0; 3]).flip(&Selector::everywhere(), &quiet())?;
    assert_near(volume(&Model::assembly([("case", cube()), ("core", core)])?), 1000.0, 1e-12);

    let cup = cube().difference(&block([1.0; 3], [9.0, 9.0, 11.0]), &quiet())?;
    let lid = block([0.0, 0.0, 10.0], [10.0, 10.0, 11.0]);
    let tin = Model::assembly([("cup", damaged(&cup, 2, 1)?), ("lid", damaged(&lid, 2, 2)?)])?;
    assert_near(volume(&tin), 1100.0 - 576.0, 1e-12);
    for (z, is_inside) in [(0.5, true), (5.0, false), (10.0, true), (10.5, true), (11.5, false)] {
        let x = if z == 10.0 { 0.5 } else { 5.0 };
        assert_eq!(Pmc::from(&tin).vote([x, 4.0, z], &quiet())?.inside, is_inside, "at {z}");
    }
    Ok(())
}

#[test]
fn a_small_part_is_no_speck() -> Result<()> {
    let grain = block([14.0, 0.0, 0.0], [15.0, 1.0, 1.0]);
    let end = Selector::side("xmax")?;
    assert_near(area(&Model::assembly([("cube", cube()), ("grain", grain.clone())])?, &end), 1.0, 1e-12);
    assert_near(area(&cube().join(&grain)?, &end), 100.0, 1e-12);
    assert_eq!(parts(&cube().join(&grain)?), ["body 1"]);
    Ok(())
}

#[test]
fn warnings_name_the_part() -> Result<()> {
    let open = damaged(&cube().translate([20.0, 0.0, 0.0])?, 4, 0)?;
    let sheet = cube().select(&Selector::side("zmax")?, &quiet())?.translate([0.0, 0.0, 5.0])?;
    let model = Model::assembly([("sound", cube()), ("open", open), ("sheet", sheet.clone())])?;
    let said = warnings(&model)?;
    assert!(said.contains("part `open`: ") && said.contains("part `sheet` encloses nothing"), "{said}");
    assert!(!said.contains("`sound`"), "{said}");
    assert_near(volume(&model), 2000.0, 0.002);

    let nothing = Model::assembly([("a", sheet.clone()), ("b", sheet)])?;
    assert!(Pmc::from(&nothing).volume(&quiet()).unwrap_err().to_string().contains("encloses nothing"));
    Ok(())
}

#[test]
fn seeds_go_to_their_part_or_else_to_the_whole() -> Result<()> {
    let seeded = |model: &Model, p: [f64; 3], is_inside: bool| {
        let mut options = PmcOptions::default();
        if is_inside { &mut options.inside } else { &mut options.outside }.push(p.into());
        Pmc::new(model, options, &quiet())?.volume(&quiet())
    };
    let core = block([3.0; 3], [6.0; 3]);
    let hollow = cube().difference(&core, &quiet())?;
    let pair = Model::assembly([("hollow", hollow), ("other", cube().translate([20.0, 0.0, 0.0])?)])?;
    assert_near(seeded(&pair, [4.0; 3], true)?, 2000.0, 1e-12);
    assert_near(seeded(&pair, [24.0, 4.0, 4.0], false)?, 973.0, 1e-12);
    assert!(seeded(&pair, [15.0, 4.0, 4.0], true).is_err());
    assert_near(seeded(&stl(&[("case", &cube()), ("core", &core)])?, [4.0; 3], false)?, 973.0, 1e-12);

    let cup = cube().difference(&block([1.0; 3], [9.0, 9.0, 11.0]), &quiet())?;
    let housing = stl(&[("lower", &cup), ("upper", &cup.mirror([0.0, 0.0, 1.0])?.translate([0.0, 0.0, 20.0])?)])?;
    assert_near(volume(&housing), 848.0, 1e-12);
    assert_near(seeded(&housing, [4.0; 3], true)?, 2000.0, 1e-12);
    Ok(())
}

type Solids<'a> = [(&'a str, &'a Model)];

#[test]
fn solids_are_parts_unless_they_bound_a_body_together() -> Result<()> {
    let top = Selector::side("zmax")?;
    let lid = cube().select(&top, &quiet())?;
    let walls = cube().delete(&top, None, &quiet())?;
    let beside = cube().translate([10.0, 0.0, 0.0])?;
    let core = block([3.0; 3], [6.0; 3]);
    let cavity = core.flip(&Selector::everywhere(), &quiet())?;
    let cases: [(&Solids<'_>, &[&str], f64); 8] = [
        (&[("a", &cube()), ("b", &beside)], &["a", "b"], 2000.0),
        (&[("bolt", &cube()), ("bolt", &beside), ("bolt 1", &core)], &["bolt 2", "bolt 3", "bolt 1"], 2000.0),
        (&[("", &cube()), ("", &beside)], &["body 1", "body 2"], 2000.0),
        (&[("walls", &walls), ("lid", &lid)], &["body 1"], 1000.0),
        (&[("all", &cube()), ("loaded", &lid)], &["body 1"], 1000.0),
        (&[("walls", &walls), ("lid", &lid), ("b", &beside)], &["walls", "b"], 2000.0),
        (&[("case", &cube()), ("cavity", &cavity)], &["body 1"], 973.0),
        (&[("cavity", &cavity), ("case", &cube()), ("b", &beside)], &["case", "b"], 1973.0),
    ];
    for (solids, names, expected) in cases {
        let model = stl(solids)?;
        assert_eq!(parts(&model), names);
        assert_near(volume(&model), expected, 1e-12);
        for (name, _) in solids.iter().filter(|(name, _)| !name.is_empty()) {
            assert!(model.count(&Selector::patch(name), &quiet())? > 0);
        }
    }
    Ok(())
}

#[test]
fn names_survive_transforms_flaws_and_obj_files() -> Result<()> {
    let pin = Model::cylinder([5.0, 5.0, 10.0], [5.0, 5.0, 16.0], 2.0, 16)?;
    let inner = Model::assembly([("pin", pin), ("left cheek", cube().translate([-10.0, 0.0, 0.0])?)])?;
    let model = Model::assembly([("base", cube()), ("top", inner)])?;
    let names = ["base", "top/pin", "top/left cheek"];
    let expected = 2000.0 + 6.0 * 32.0 * (std::f64::consts::PI / 8.0).sin();
    for seed in 0..4 {
        let flawed = corrupted(&model.mirror([1.0, 1.0, 0.0])?, seed)?;
        for own in [read_back(&model, "a.obj")?, read_back(&flawed, "a.obj")?, flawed.weld(0.0)?, flawed] {
            assert_eq!(parts(&own), names, "seed {seed}");
            assert_eq!(own.patches().len(), model.patches().len());
            assert_near(volume(&own), expected, 0.002);
        }
    }
    assert_eq!(parts(&model.part("top", &quiet())?), names[1..]);
    let more = model.join(&cube().translate([30.0, 0.0, 0.0])?)?;
    assert_eq!(parts(&more), [&names[..], &["body 1"]].concat());
    Ok(())
}

#[test]
fn separate_bodies_are_parts_and_a_damaged_body_is_one() -> Result<()> {
    let hollow = cube().difference(&Model::sphere([5.0; 3], 3.0, 16)?, &quiet())?;
    let all = Selector::everywhere();
    for seed in 0..6 {
        let shift = Shift::Random { eps: 0.01, seed };
        let one = if seed % 2 == 0 { hollow.clone() } else { Model::torus([5.0; 3], 3.5, 1.5, 20)? };
        let flawed = [
            corrupted(&one, seed)?,
            one.duplicate(&all, &quiet())?,
            one.offset(&all, shift, &quiet())?,
            one.join(&one.translate([0.004, 0.003, 0.002])?)?,
            one.detach(&Selector::random(0.3, seed)?, shift, &quiet())?,
            damaged(&one, 3, seed)?,
        ];
        for (kind, model) in flawed.iter().enumerate() {
            // A file has lost the history, which tells where each face was.
            for own in [model.clone(), read_back(model, "a.stl")?] {
                assert_eq!(parts(&own), ["body 1"], "seed {seed}, kind {kind}");
            }
        }
        let start = [8.5, 10.0, 13.0][seed as usize % 3];
        let two = hollow.join(&block([start, 1.0, 1.0], [start + 6.0, 7.0, 7.0]))?;
        for own in [read_back(&corrupted(&two, seed)?, "a.stl")?, corrupted(&two, seed)?, two] {
            assert_eq!(parts(&own), ["body 1", "body 2"], "seed {seed}");
            let mut volumes = ["body 1", "body 2"].map(|name| volume(&own.part(name, &quiet()).unwrap()));
            volumes.sort_by(f64::total_cmp);
            assert_near(volumes[0], 216.0, 0.005);
            assert_near(volumes[1], volume(&hollow), 0.005);
        }
    }
    Ok(())
}

#[test]
fn loads_act_on_what_shows() {
    let script = r#"
        let second = box([18, 0, 0], [40, 10, 10]);
        for b in [second, second.subdivide(3).corrupt(#{ eps: 0.005 })] {
            let bar = assembly(#{ a: box([0, 0, 0], [22, 10, 10]), b: b });
            let held = heat(bar, #{ conductivity: 2 }).temperature(side("xmin"), 0);
            let options = #{ cells: [7, 2, 2], degree: 2 };
            assert_near(held.flux(side("xmax"), 1).solve(options).temperature([39, 5, 5]), 19.5, 0.01);
            assert_near(abs(held.flux(side("zmax"), 1).solve(options).reaction(side("xmin"))), 400, 0.01);
        }"#;
    let run = flawlab(std::path::Path::new("."), &["eval", script]);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
}
