//! glTF, with its buffer in the text, beside it, or in a GLB file.

use super::{area_of, read_quietly, read_warned, refusal, signed_volume};
use crate::geometry::Vec3;
use crate::{Model, Progress, ReadOptions};
use base64::Engine;

/// A tetrahedron of 1 m³ twice: turned about z within a shifted node, and mirrored as a strip.
pub const SCENE: &str = r#"{"asset":{"version":"2.0"},"scenes":[{"nodes":[0,2]}],
"nodes":[{"name":"arm","translation":[5,0,0],"children":[1]},{"name":"tip","mesh":0,"rotation":[0,0,1,0]},
{"mesh":1,"matrix":[1,0,0,0,0,1,0,0,0,0,-1,0,0,0,0,1]},{"name":"spare","mesh":0}],
"meshes":[{"primitives":[{"attributes":{"POSITION":0},"indices":1},{"attributes":{"POSITION":0},"mode":1}]},
{"name":"strip","primitives":[{"attributes":{"POSITION":0},"indices":2,"mode":5}]}],
"accessors":[{"bufferView":0,"componentType":5126,"count":4,"type":"VEC3"},
{"bufferView":1,"componentType":5121,"count":12,"type":"SCALAR"},
{"bufferView":1,"byteOffset":12,"componentType":5121,"count":6,"type":"SCALAR"}],
"bufferViews":[{"buffer":0,"byteLength":64,"byteStride":16},{"buffer":0,"byteOffset":64,"byteLength":20}],
"buffers":[{"byteLength":84}]}"#;

fn buffer() -> Vec<u8> {
    let points: [f32; 16] = [0., 0., 0., 9., 1., 0., 0., 9., 0., 2., 0., 9., 0., 0., 3., 9.];
    let corners = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3, 0, 2, 1, 3, 0, 2, 0, 0];
    points.into_iter().flat_map(f32::to_le_bytes).chain(corners).collect()
}

fn with_uri(scene: &str, uri: &str) -> String {
    scene.replace(r#""byteLength":84"#, &format!(r#""byteLength":84,"uri":"{uri}""#))
}

pub fn embedded(scene: &str) -> String {
    with_uri(
        scene,
        &format!("data:application/gltf-buffer;base64,{}", base64::engine::general_purpose::STANDARD.encode(buffer())),
    )
}

pub fn glb(scene: &str) -> Vec<u8> {
    let text = format!("{scene:0$}", scene.len().next_multiple_of(4));
    let length = |bytes: usize| (bytes as u32).to_le_bytes();
    let chunks = [&length(text.len())[..], b"JSON", text.as_bytes(), &length(84), b"BIN\0", &buffer()].concat();
    [b"glTF", &length(2)[..], &length(12 + chunks.len()), &chunks].concat()
}

#[test]
fn the_nodes_of_a_scene_are_placed_in_millimetres() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a b.bin"), buffer()).unwrap();
    std::fs::write(folder.path().join("a.gltf"), with_uri(SCENE, "a%20b.bin")).unwrap();
    let beside = Model::read(folder.path().join("a.gltf"), ReadOptions::default(), &Progress::default()).unwrap();
    for model in [beside, read_quietly(embedded(SCENE).as_bytes()), read_quietly(&glb(SCENE))] {
        assert_eq!([model.low(), model.high()], [Vec3::new(0.0, -2e3, -3e3), Vec3::new(5e3, 2e3, 3e3)]);
        assert!((signed_volume(&model) / 2e9 - 1.0).abs() < 1e-12);
        assert!(model.patches() == ["tip", "strip", "arm"] && area_of(&model, "arm") == area_of(&model, "tip"));
        assert_eq!(model.brep().parts, ["arm/tip", "strip"]);
    }
}

#[test]
fn sparse_values_replace_those_of_the_buffer() {
    // The tip becomes [0, 0, 9], the three numbers after the first.
    let sparse = r#""type":"VEC3","sparse":{"count":1,"indices":{"bufferView":1,"byteOffset":5,"componentType":5121},
        "values":{"bufferView":0,"byteOffset":4}}"#;
    let model = read_quietly(&glb(&SCENE.replace(r#""type":"VEC3""#, sparse)));
    assert!((signed_volume(&model) / 6e9 - 1.0).abs() < 1e-12);
}

#[test]
fn what_would_change_its_shape_is_named() {
    let with = |more: &str| glb(&SCENE.replace(r#""scenes":["#, &format!(r#"{more},"scenes":["#)));
    read_quietly(&with(r#""extensionsRequired":["KHR_materials_unlit"]"#));
    assert!(
        refusal(&with(r#""extensionsRequired":["KHR_draco_mesh_compression"]"#)).contains("compressed with KHR_draco")
    );
    let changed = |from: &str, to: &str| glb(&SCENE.replace(from, to));
    let warned = [
        (with(r#""extensionsRequired":["ACME_bend"]"#), "the extension ACME_bend"),
        (with(r#""extensionsUsed":["EXT_mesh_gpu_instancing"]"#), "instances"),
        (changed("[0,2]}", "[0,2]},{}"), "only scene 0"),
        (changed(r#""name":"tip""#, r#""skin":0"#), "skins and morph targets"),
    ];
    for (file, expected) in warned {
        assert!(read_warned(&file).1.contains(expected), "{expected}");
    }
    let refused = [
        (glb(SCENE)[..300].into(), "truncated"),
        (changed(r#""children":[1]"#, r#""children":[0]"#), "a part of itself"),
        (changed(r#""count":4"#, r#""count":5"#), "buffer view 0 is truncated"),
        (changed(r#""count":4"#, r#""count":3"#), "uses a vertex"),
        (changed(r#""POSITION":0"#, r#""POSITION":7"#), "has no accessor 7"),
        (with_uri(SCENE, "https://example.com/a.bin").into(), "is no file beside it"),
    ];
    for (file, expected) in refused {
        assert!(refusal(&file).contains(expected), "{}", refusal(&file));
    }
}
