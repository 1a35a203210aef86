//! Jobs past a limit are refused in words, with the address space capped so that trying them would abort.

use crate::{Run, program};
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

/// The program, with two gigabytes of address space.
fn capped(arguments: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -v 2000000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_flawlab"), "--threads", "2"]);
    command.args(arguments);
    command
}

/// A zip archive with one model part that declares the given size, in the 64-bit form.
fn swollen_3mf(size: u64) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default().large_file(true)).unwrap();
    archive.write_all(&[b' '; 54321]).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    while let Some(at) = bytes.windows(8).position(|window| window == 54321u64.to_le_bytes()) {
        bytes[at..at + 8].copy_from_slice(&size.to_le_bytes());
    }
    bytes
}

#[test]
fn each_limit_refuses_within_two_gigabytes() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8], length: u64| {
        let mut file = std::fs::File::create(folder.path().join(name)).unwrap();
        file.write_all(bytes).unwrap();
        let written = file.stream_position().unwrap();
        file.set_len(length.max(written)).unwrap();
    };
    let stl = |count: u32| [&[0; 80][..], &count.to_le_bytes()].concat();
    write("huge.stl", &stl(200_000_000), 84 + 50 * 200_000_000);
    write("large.stl", &stl(10_000_000), 84 + 50 * 10_000_000);
    write("boast.stl", &stl(u32::MAX), 1000);
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 1\nproperty char x\nproperty char y\nproperty char z\n\
        element face 4000000000\nproperty list uint int vertex_indices\nend_header\n";
    write("boast.ply", &[header.as_bytes(), &[0, 0, 0], &u32::MAX.to_le_bytes()].concat(), 0);
    write("swollen.3mf", &swollen_3mf(20_000_000_000), 0);
    let held = "elasticity(cube, #{ young: 1, poisson: 0 }).fix(side(\"zmin\"))";
    for (code, expected) in [
        ("read_model(\"huge.stl\")", "GB of memory"),
        ("read_model(\"large.stl\")", "GB of memory"),
        ("read_model(\"boast.stl\")", "no model"),
        ("read_model(\"boast.ply\")", "declares 4,000,000,000 faces, but it ends after 0"),
        ("read_model(\"swollen.3mf\")", "past the limit of 12 GB"),
        ("cube.subdivide(1e-5)", "past the limit of 100,000,000 triangles"),
        ("sphere([0, 0, 0], 1, #{ segments: 5000 })", "GB of memory"),
        ("pmc(cube, #{ depth: 21 })", "limit of 20"),
        ("pmc(cube, #{ depth: 16 })", "of memory"),
        (&format!("{held}.solve(#{{ cells: 150, degree: 8 }})"), "past the limit of 500,000,000 unknowns"),
        (&format!("{held}.solve(#{{ cells: 70 }})"), "GB of memory"),
        (&format!("{held}.solve(#{{ cells: 24, solver: \"direct\" }})"), "GB of memory"),
        ("fn f(n) { f(n + 1) } f(0)", "limit of 256"),
    ] {
        let code = format!("let cube = box([0, 0, 0], [1, 1, 1]); {code}");
        let run = Run::of(capped(&["eval", &code]).current_dir(&folder), "");
        assert!(run.status == Some(1) && run.stderr.contains(expected), "{code}: {}", run.stderr);
    }
}

#[test]
fn the_prompt_outlasts_values_that_run_away() {
    let fast = [
        r#"let s = "ab"; loop { s += s; }"#,
        r#"let s = "ab"; loop { try { s = `${s}${s}${s}`; } catch {} }"#,
        "let a = [1]; loop { a += a; }",
        "let a = [1]; let grow = || a += a; loop { grow.call(); }",
        "fn grow(a) { grow(a + a) } grow([1])",
        "[].pad(1e12, 0)",
        r#""".pad(10 ** 12, "ab")"#,
        "blob(10 ** 12)",
        r#"let s = "aa"; loop { s.replace("a", s); }"#,
    ];
    let slow = [
        "let a = []; loop { a.push(1); }",
        "let a = [1]; loop { a = [a, a]; }",
        "let m = #{}; for i in 0..1000000000 { m[`${i}`] = i; }",
        r#"let t = table(["a", "b", "c"]); loop { t.push([1, 2, 3]); }"#,
        "let a = []; loop { a.push(sphere([0, 0, 0], 1, #{ segments: 200 })); }",
    ];
    // A small job's memory is full sooner.
    for (runaways, granted) in [(&fast[..], "0"), (&slow[..], "150")] {
        for runaway in runaways {
            let input = format!("let kept = [42];\n{runaway}\nkept[0]\n");
            let run = Run::of(capped(&[]).env("SLURM_MEM_PER_NODE", granted), &input);
            let is_explained = run.stderr.contains("check that the loop ends");
            assert!(run.status == Some(1) && run.stdout == "42\n" && is_explained, "{runaway}: {}", run.stderr);
        }
    }
    let large = "let a = []; for i in 0..2000000 { a.push(i); } a.pad(3000000, 0); a.len\n";
    assert_eq!(Run::of(&mut capped(&[]), large).stdout, "3000000\n");
}

#[test]
fn a_slurm_job_has_only_the_memory_that_it_was_granted() {
    let run = |variables: &[(&str, &str)]| {
        // It announces 250 MB.
        let mut command = program(Path::new("."), &["eval", "sphere([0, 0, 0], 1, #{ segments: 1000 }).faces"]);
        command.env_remove("SLURM_MEM_PER_NODE").env_remove("SLURM_MEM_PER_CPU").envs(variables.iter().copied());
        Run::of(&mut command, "")
    };
    let per_cpu = |cpus| [("SLURM_MEM_PER_CPU", "100"), ("SLURM_CPUS_ON_NODE", cpus)];
    for refused in [run(&[("SLURM_MEM_PER_NODE", "200")]), run(&per_cpu("2"))] {
        assert!(refused.status == Some(1) && refused.stderr.contains("this job's 210 MB"), "{}", refused.stderr);
    }
    for granted in [run(&[("SLURM_MEM_PER_NODE", "0")]), run(&per_cpu("8"))] {
        assert_eq!(granted.status, Some(0), "{}", granted.stderr);
    }
}
