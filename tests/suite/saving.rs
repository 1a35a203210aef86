//! What `save` does to whatever is at its path, `~` in paths, and the browser.

use crate::{Run, flawlab, program, write_program};
use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const CONTENT: &str = "n\n1\n";

fn save(folder: &Path, name: &str) -> Run {
    flawlab(folder, &["eval", &format!(r#"let t = table(["n"]); t.push([1]); t.save("{name}");"#)])
}

#[track_caller]
fn saves(folder: &Path, name: &str) {
    let run = save(folder, name);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
}

#[test]
fn a_file_keeps_its_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.csv");
    for mode in [0o600, 0o664, 0o755] {
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, Permissions::from_mode(mode)).unwrap();
        saves(folder.path(), "a.csv");
        assert_eq!(fs::metadata(&file).unwrap().mode() & 0o777, mode);
        assert_eq!(fs::read_to_string(&file).unwrap(), CONTENT);
    }
}

#[test]
fn links_are_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    fs::create_dir(at.join("links")).unwrap();
    symlink("second.csv", at.join("links/first.csv")).unwrap();
    symlink("../not_yet.csv", at.join("links/second.csv")).unwrap();
    saves(at, "links/first.csv");
    assert!(at.join("links/first.csv").is_symlink() && at.join("links/second.csv").is_symlink());
    assert_eq!(fs::read_to_string(at.join("not_yet.csv")).unwrap(), CONTENT);

    fs::write(at.join("one.csv"), "the old content is longer").unwrap();
    fs::hard_link(at.join("one.csv"), at.join("other.csv")).unwrap();
    saves(at, "one.csv");
    assert_eq!(fs::read_to_string(at.join("other.csv")).unwrap(), CONTENT);

    symlink("circle.csv", at.join("circle.csv")).unwrap();
    assert!(save(at, "circle.csv").stderr.contains("in a circle"));
    assert_eq!(fs::read_dir(at).unwrap().count(), 5, "a draft was left behind");
}

#[test]
fn a_pipe_is_written_to_and_stays_a_pipe() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.csv");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert!(save(folder.path(), "pipe.csv").stderr.contains("nothing reads it"));
    let reader = std::thread::spawn({
        let pipe = pipe.clone();
        move || fs::read_to_string(pipe).unwrap()
    });
    saves(folder.path(), "pipe.csv");
    assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), CONTENT);
}

#[test]
fn boxes_are_hexahedra_with_their_corners_in_order() {
    use vtkio::model::{CellType, DataSet};
    let folder = tempfile::tempdir().unwrap();
    let code = r#"let cube = box([0, 0, 0], [1, 1, 1]);
        grid(cube, 2).save("grid.vtu"); pmc(cube, #{ depth: 2 }).save("tree.vtu");"#;
    flawlab(folder.path(), &["eval", code]);
    for name in ["grid.vtu", "tree.vtu"] {
        let file = vtkio::Vtk::import(folder.path().join(name)).unwrap();
        let DataSet::UnstructuredGrid { pieces, .. } = file.data else { panic!("{name} holds no cells") };
        let piece = pieces[0].load_piece_data(None).unwrap();
        assert!(piece.cells.types.iter().all(|kind| *kind == CellType::Hexahedron));
        let points = piece.points.into_vec::<f64>().unwrap();
        let is_high = |corner: usize| [0, 1, 2].map(|axis| u8::from(points[3 * corner + axis] > points[axis]));
        let around = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
        assert_eq!(std::array::from_fn(is_high), around);
    }
}

#[test]
fn a_tilde_is_the_home_folder() {
    let folder = tempfile::tempdir().unwrap();
    let home = tempfile::tempdir().unwrap();
    let script = r#"import "~/tools" as tools;
        box([0, 0, 0], [1, 1, 2]).save("~/parts/a.stl");
        sweep(#{ n: [1] }, |c| #{ m: tools::twice(c.n) }, #{ store: "~/store" }).save("~/a.csv");
        print([read_model("~/parts/a.stl").volume, read_table("~/a.csv").row(0).m]);
        [1].save("~.json");"#;
    fs::write(home.path().join("tools.rhai"), "fn twice(x) { 2 * x }").unwrap();
    fs::write(home.path().join("main.rhai"), script).unwrap();
    let run = Run::of(program(folder.path(), &["run", "~/main.rhai"]).env("HOME", home.path()), "");
    assert_eq!(run.stdout, "[2.0, 2]\n", "{}", run.stderr);
    assert!(home.path().join("store/version").is_file() && folder.path().join("~.json").is_file());
    assert!(!folder.path().join("~").exists());
}

#[test]
fn the_browser_may_have_arguments() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    let path = at.join("my browser");
    write_program(&path, "#!/bin/sh\nprintf '%s\\n' \"$@\" > part\nmv part opened\n");
    let browser = path.display();
    for (given, expected) in [
        (format!("{browser}"), "PAGE\n"),
        (format!("'{browser}' --new-window \"a b:c\""), "--new-window\na b:c\nPAGE\n"),
        (format!("'{browser}' --app=%s $HOME"), "--app=PAGE\n$HOME\n"),
        (format!("{}/missing -x:'{browser}' -y", at.display()), "-y\nPAGE\n"),
    ] {
        let run = Run::of(program(at, &["eval", "show(box([0, 0, 0], [1, 1, 1]));"]).env("BROWSER", &given), "");
        assert!(!run.stderr.contains("no browser"), "{given}");
        let start = Instant::now();
        while !at.join("opened").exists() {
            assert!(start.elapsed() < Duration::from_secs(60), "{given} was not started");
            std::thread::sleep(Duration::from_millis(20));
        }
        assert_eq!(fs::read_to_string(at.join("opened")).unwrap(), expected.replace("PAGE", run.stdout.trim()));
        fs::remove_file(at.join("opened")).unwrap();
    }
    let mut command = program(at, &["eval", "show(box([0, 0, 0], [1, 1, 1]));"]);
    assert!(Run::of(command.env("BROWSER", "./missing -x"), "").stderr.contains("no browser"));
}
