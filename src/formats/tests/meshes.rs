//! OBJ, PLY and OFF. Every file is read under the name of an STL.

use super::{area_of, read_bytes, read_quietly, read_warned, refusal, signed_volume};
use crate::geometry::{Random, Vec3};
use crate::{Model, Progress, ReadOptions};

/// An L of area 3. A fan from its first corner would leave it.
const OUTLINE: [[i32; 2]; 6] = [[2, 1], [1, 1], [1, 2], [0, 2], [0, 0], [2, 0]];

/// The prism of height 1 over `OUTLINE`.
pub const OBJ: &str = "# made in C:\\parts\\\no angle\nmtllib C:\\parts\\
v 2 1 0\nv 1 1 0 1\nv 1 2 0 0.5 0.5 0.5 1\nv 0 2 0\nv 0 0 0 # origin\nv 2 0 0
f -1 -2 -3 -4 -5 -6
v 2 1 1\nv 1 1 1\nv 1 2 1\nv 0 2 1\nv 0 0 1\nv 2 0 1\nvn 0 0 1\nl 1 3 5\nf 1 2
g lid   face\nusemtl red\nf 7//1 8//1 9//1 \\\n 10//1 11//1 12//9
g\ns off\nf 1/1 2/1 8/1 7/1\nf 2 3 9 8\nf 3 4 10 9\nf 4 5 11 10\nf 5 6 12 11\nf 6 1 7 12\n";

/// The same prism.
pub fn ply(format: &str) -> Vec<u8> {
    let header = "comment gr\u{fc}n\nelement vertex 12\nproperty uchar Col.r (0)\nproperty float x\nproperty double y\nproperty short z\n\
        element nothing 99999999999\nelement face 8\nproperty list uchar uint vertex_index\nend_header\n";
    let mut file = format!("ply\nformat {format} 1.0\n{header}").into_bytes();
    let mut put = |text: String, bytes: &[u8]| match format {
        "ascii" => file.extend(text.bytes()),
        "binary_big_endian" => file.extend(bytes.iter().rev()),
        _ => file.extend(bytes),
    };
    for (z, [x, y]) in (0..2i16).flat_map(|z| OUTLINE.map(|corner| (z, corner))) {
        put("10 ".into(), b"\n");
        put(format!("{x}. "), &(x as f32).to_le_bytes());
        put(format!(".{y}e1 "), &f64::from(y).to_le_bytes());
        put(format!("{z}\n"), &z.to_le_bytes());
    }
    let walls = (0..6u32).map(|k| vec![k, (k + 1) % 6, (k + 1) % 6 + 6, k + 6]);
    for face in [(0..6).rev().collect(), (6..12).collect()].into_iter().chain(walls) {
        put(face.len().to_string(), &[face.len() as u8]);
        face.iter().for_each(|v| put(format!(" {v}"), &v.to_le_bytes()));
        put("\n".into(), &[]);
    }
    file
}

#[test]
fn every_spelling_of_obj_and_ply_gives_the_prism() {
    let text = String::from_utf8(ply("ascii")).unwrap();
    let mut files = vec![
        ply("binary_little_endian"),
        ply("binary_big_endian"),
        OBJ.replace("0.5", "0,5").into(),
        [OBJ.as_bytes(), &[0; 99]].concat(),
    ];
    for text in [OBJ, OFF, &text] {
        let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
        files.extend([
            text.into(),
            wide,
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
        ]);
    }
    for (k, file) in files.iter().enumerate() {
        let model = read_bytes(file, false).unwrap_or_else(|error| panic!("variant {k}: {error}"));
        assert!(model.check(&Progress::default()).unwrap().is_valid(), "variant {k}");
        assert!((signed_volume(&model) - 3.0).abs() + (model.area() - 14.0).abs() < 1e-12, "variant {k}");
    }
    assert_eq!(read_bytes(OBJ.as_bytes(), false).unwrap().patches(), ["angle", "lid face", "lid", "face"]);
}

#[test]
fn polygons_are_filled_once_whatever_their_shape() {
    let mut random = Random::new(3);
    let area_within = |corners: &[Vec3]| {
        let vertices: String = corners.iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect();
        let face: String = (1..=corners.len()).map(|v| format!(" {v}")).collect();
        read_bytes(format!("{vertices}f{face}\n").as_bytes(), false).unwrap().area()
    };
    for n in 4..60 {
        let (u, v) = crate::geometry::frame(&random.in_ball().normalize());
        let radii: Vec<f64> = (0..n).map(|_| 0.1 + random.unit()).collect();
        let step = std::f64::consts::TAU / n as f64;
        let star: Vec<Vec3> =
            (0..n).map(|k| (u * (k as f64 * step).cos() + v * (k as f64 * step).sin()) * radii[k]).collect();
        let expected: f64 = (0..n).map(|k| radii[k] * radii[(k + 1) % n] * step.sin() / 2.0).sum();
        assert!((area_within(&star) - expected).abs() < 1e-12, "{n} corners");
    }
    let keyhole = [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0], [1, 1], [1, 2], [2, 2], [2, 1], [1, 1]];
    assert_eq!(area_within(&keyhole.map(|[x, y]| Vec3::new(x.into(), 5.0, y.into()))), 8.0);
}

#[test]
fn obj_and_ply_keep_every_digit_and_obj_the_patches() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let model =
        Model::cylinder([0.1, 1e6, 0.0], [1.0, 1e6, 1e-7], 0.3, 9).unwrap().corrupt(0.01, 2, &progress).unwrap();
    let model = model.name_faces(&crate::Selector::patch("top"), "a\nf 1 2 3\\", &progress).unwrap();
    for name in ["model.OBJ", "model.Ply"] {
        model.save(folder.path().join(name)).unwrap();
        let back = Model::read(folder.path().join(name), ReadOptions::default(), &progress).unwrap();
        assert!(back.triangles().eq(model.triangles()));
        assert_eq!(back.patches().contains(&"a_f 1 2 3_".to_string()), name.ends_with("OBJ"));
    }
}

#[test]
fn damaged_obj_and_ply_say_what_is_wrong() {
    let (text, bytes) = (String::from_utf8(ply("ascii")).unwrap(), ply("binary_little_endian"));
    let cases: [(Vec<u8>, &str); 10] = [
        (OBJ.replace("v 0 2 0", "v 0 2").into(), "line 7: a vertex has fewer"),
        (OBJ.replace("f 2 3 9", "f 2 3 13").into(), "face 5 uses vertex 13, but the file has 12"),
        (OBJ.replace("v 2 0 1", "v 2 nan 1").into(), "has a corner at [2, NaN, 1]"),
        (OBJ[..OBJ.len() - 6].into(), "truncated: it ends within line 31"),
        ("v 0 0 0\nv 1 0 0\n".into(), "no triangles"),
        (bytes[..bytes.len() - 20].into(), "declares 8 faces, but it ends after 6"),
        (text.replace("vertex 12", "vertex 13").into(), "too many numbers for a vertex"),
        (text.replace("face 8", "face 18446744073709551615").into(), "but it ends after 8"),
        (text.replace("double y", "real y").into(), "the line `property real y`"),
        ("version https://git-lfs.github.com/spec/v1\n".into(), "Git LFS"),
    ];
    for (file, expected) in cases {
        assert!(refusal(&file).contains(expected), "{}", refusal(&file));
    }
    assert_eq!(read_bytes(&bytes[..bytes.len() - 20], true).unwrap().faces(), 16);
}

/// The prism again, with colours.
pub const OFF: &str = "COFF # an angle\n\n12 8 18
2 1 0 9 9 9 1\n1 1 0\n1 2 0\n0 2 0\n0 0 0\n2 0 0\n2 1 1\n1 1 1\n1 2 1\n0 2 1\n0 0 1\n2 0 1
6 5 4 3 2 1 0 0.5 0.5 0.5\n6 6 7 8 9 10 11\n4 0 1 7 6\n4 1 2 8 7\n4 2 3 9 8\n4 3 4 10 9\n4 4 5 11 10\n4 5 0 6 11\n";

#[test]
fn off_is_read_with_any_header_and_a_wrong_count_shows() {
    for header in ["OFF\n", "OFF ", "OFF", "# made by hand\nSTCNOFF\n"] {
        let model = read_quietly(OFF.replace("COFF # an angle\n\n", header).as_bytes());
        assert!((signed_volume(&model) - 3.0).abs() < 1e-12, "{header}");
    }
    assert!(refusal(OFF.replace("12 8", "12 9").as_bytes()).contains("declares 9 faces, but it ends after 8"));
    assert!(refusal(OFF.replace("12 8", "11 8").as_bytes()).contains("uses vertex 11"));
    assert!(refusal(OFF.replace("0 0 1", "0 O 1").as_bytes()).contains("line 14: `O` is not a number"));
    assert!(refusal(OFF.replace("COFF", "4OFF").as_bytes()).contains("not in three dimensions"));
    assert!(read_warned(OFF.replace("12 8", "12 7").as_bytes()).1.contains("ignored 1 line"));
}

#[test]
fn ply_takes_any_line_ends_and_records_on_any_lines() {
    let bytes = ply("binary_little_endian");
    let body = bytes.windows(11).position(|word| word == b"end_header\n").unwrap() + 11;
    let header = String::from_utf8(bytes[..body - 1].into()).unwrap();
    // The data begin with a line feed.
    let mut files = Vec::new();
    for (within, last) in [("\n", "\r\n"), ("\r\n", "\n"), ("\r\n", "\r\n"), ("\r", "\r"), ("\r", "\r\n"), ("\n", "\r")]
    {
        files.push([(header.replace('\n', within) + last).as_bytes(), &bytes[body..]].concat());
    }
    let text = String::from_utf8(ply("ascii")).unwrap();
    let (header, records) = text.split_once("end_header\n").unwrap();
    for records in [records.replace(' ', "\n"), records.replace('\n', " "), records.replace("\n4 ", "\n4\n")] {
        files.push(format!("{header}end_header\n{records}").into());
    }
    for (k, file) in files.iter().enumerate() {
        assert!((signed_volume(&read_quietly(file)) - 3.0).abs() < 1e-12, "variant {k}");
    }
}

#[test]
fn an_obj_face_is_in_each_group_of_its_line() -> crate::Result<()> {
    let progress = Progress::default();
    let text = OBJ.replace("g lid   face", "g body lid").replace("g\ns off", "g body walls");
    let folder = tempfile::tempdir().unwrap();
    let read = read_quietly(text.as_bytes());
    read.save(folder.path().join("back.obj"))?;
    let back = Model::read(folder.path().join("back.obj"), ReadOptions::default(), &progress)?;
    let far = Model::cuboid([9.0; 3], [10.0; 3])?;
    for model in [&read, &back, &far.join(&read)?, &far.union(&read, &progress)?, &read.subdivide(0.5, &progress)?] {
        for (name, area) in [("body", 11.0), ("lid", 3.0), ("walls", 8.0), ("body lid", 3.0)] {
            assert!((area_of(model, name) - area).abs() < 1e-9, "{name}");
        }
    }
    assert_eq!(read.select(&crate::Selector::patch("lid"), &progress)?.patches(), ["body lid", "body", "lid"]);

    far.name_faces(&crate::Selector::patch("zmax"), "zmin lid", &progress)?.save(folder.path().join("named.obj"))?;
    let named = Model::read(folder.path().join("named.obj"), ReadOptions::default(), &progress)?;
    assert_eq!([area_of(&named, "zmin"), area_of(&named, "zmin lid")], [1.0; 2]);
    Ok(())
}
