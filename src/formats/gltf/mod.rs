//! glTF 2, as text or as GLB: a tree of nodes that place meshes. Its lengths are metres.

mod buffers;

use super::Fetch;
use super::decode;
use super::decode::damaged;
use super::soup::{self, COARSER, Label, Soup};
use crate::error::{Error, Result};
use crate::geometry::{Triangle, Vec3};
use crate::{Progress, limits};
use buffers::{Buffers, item};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Index, Node, Root};
use nalgebra::{Matrix4, Quaternion, UnitQuaternion};
use serde_json::Value;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

const MILLIMETRES: f64 = 1e3;

/// The bytes of a GLB file's header, whose last four are its length.
const HEADER: usize = 12;

/// What the names of extensions have in them that keep the meshes in another form, and of those that leave shapes alone.
const COMPRESSIONS: [&str; 2] = ["draco", "meshopt"];
const HARMLESS: [&str; 6] = ["animation", "material", "texture", "light", "xmp", "mesh_quantization"];

const OF_SHAPE: [&str; 10] = [
    "asset",
    "scene",
    "scenes",
    "nodes",
    "meshes",
    "accessors",
    "bufferViews",
    "buffers",
    "extensionsUsed",
    "extensionsRequired",
];

/// The extensions that a file need not require to have another shape with them, and what is done about each.
const IGNORED: [(&str, &str); 2] = [
    ("EXT_mesh_gpu_instancing", "its instances are not placed"),
    ("KHR_node_visibility", "its hidden nodes are read too"),
];

/// A face keeps the names of no more nodes above it than this.
const MOST_GROUPS: usize = 32;

/// The crate is stricter than the format, so it gets only what bears on the shape, with empty scenes spelled out.
fn of_json(text: &str) -> Result<Root> {
    let wrong = |error: serde_json::Error| damaged(format!("it is not glTF 2: {error}"));
    let mut document: serde_json::Map<String, Value> = serde_json::from_str(text).map_err(wrong)?;
    document.retain(|key, _| OF_SHAPE.contains(&key.as_str()));
    let scenes = document.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
    for scene in scenes.filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    serde_json::from_value(document.into()).map_err(wrong)
}

fn parse(bytes: &[u8]) -> Result<(Root, Option<Vec<u8>>)> {
    if !bytes.starts_with(b"glTF") {
        return Ok((of_json(&decode(bytes))?, None));
    }
    let declared = bytes.get(..HEADER).and_then(<[u8]>::last_chunk).map(|length| u32::from_le_bytes(*length) as usize);
    let whole = declared.filter(|&length| length >= HEADER).and_then(|length| bytes.get(..length));
    let whole = whole.ok_or_else(|| damaged("it is truncated: it is shorter than its header declares"))?;
    let glb = gltf::Glb::from_slice(whole).map_err(|error| damaged(format!("it is not GLB 2: {error}")))?;
    Ok((of_json(decode(&glb.json).trim_end_matches('\0'))?, glb.bin.map(Into::into)))
}

fn check_extensions(root: &Root, soup: &mut Soup) -> Result<()> {
    let has_any = |name: &str, words: &[&str]| words.iter().any(|word| name.contains(word));
    for name in root.extensions_required.iter().filter(|name| !has_any(name, &HARMLESS)) {
        let name = decode::excerpt(name);
        if has_any(&name, &COMPRESSIONS) {
            return Err(Error::file(format!("its meshes are compressed with {name}"))
                .with_help("export it without compression"));
        }
        soup.warnings
            .push(format!("it requires the extension {name}, which flawlab does not read; its shape may be another"));
    }
    for (name, effect) in IGNORED {
        if root.extensions_used.iter().any(|used| used == name) {
            soup.warnings.push(format!("{effect}; export it without {name}"));
        }
    }
    Ok(())
}

fn transform(node: &Node) -> Matrix4<f64> {
    if let Some(matrix) = node.matrix {
        return Matrix4::from_column_slice(&matrix).cast();
    }
    let [x, y, z, w] = node.rotation.unwrap_or_default().0.map(f64::from);
    let rotation = UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z)).to_homogeneous();
    let scale = Vec3::from(node.scale.unwrap_or([1.0; 3]).map(f64::from));
    let shift = Vec3::from(node.translation.unwrap_or_default().map(f64::from));
    rotation.prepend_nonuniform_scaling(&scale).append_translation(&shift)
}

/// Points and lines have none.
fn triangles(primitive: &Primitive, buffers: &Buffers<'_>) -> Result<Vec<Triangle>> {
    let Checked::Valid(mode) = primitive.mode else { return Err(damaged("a mesh has an unknown mode")) };
    let positions = primitive.attributes.get(&Checked::Valid(Semantic::Positions));
    let (Some(&positions), Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan) = (positions, mode) else {
        return Ok(Vec::new());
    };
    let mut corners: Vec<Vec3> = buffers.read(positions)?.into_iter().map(Vec3::from).collect();
    if let Some(indices) = primitive.indices {
        let corner = |[number]: [f64; 1]| corners.get(number as usize).copied();
        let listed: Option<Vec<Vec3>> = buffers.read(indices)?.into_iter().map(corner).collect();
        corners =
            listed.ok_or_else(|| damaged(format!("accessor {indices} uses a vertex that its mesh does not have")))?;
    }
    limits::reserve_triangles(corners.len() as f64 / 3.0, COARSER)?;
    Ok(match mode {
        Mode::TriangleFan => corners.windows(3).map(|t| [corners[0], t[1], t[2]]).collect(),
        Mode::TriangleStrip => soup::strip(&corners).collect(),
        _ if !corners.len().is_multiple_of(3) => return Err(damaged("the corners of a mesh do not come in threes")),
        _ => corners.as_chunks().0.to_vec(),
    })
}

/// The nodes of its scene, or all that have no parent.
fn top_nodes(root: &Root, soup: &mut Soup) -> Result<Vec<Index<Node>>> {
    if root.scenes.is_empty() {
        let children: BTreeSet<usize> =
            root.nodes.iter().flat_map(|node| node.children.iter().flatten()).map(Index::value).collect();
        return Ok((0..root.nodes.len())
            .filter(|node| !children.contains(node))
            .map(|node| Index::new(node as u32))
            .collect());
    }
    let scene = root.scene.unwrap_or(Index::new(0));
    if root.scenes.len() > 1 {
        soup.warnings.push(format!("it has {} scenes, and only scene {scene} is read", root.scenes.len()));
    }
    Ok(item(&root.scenes, scene, "scene")?.nodes.clone())
}

pub fn read(bytes: &[u8], fetch: Fetch<'_>, progress: &Progress) -> Result<Soup> {
    let (root, own) = parse(bytes)?;
    let mut soup = Soup::default();
    check_extensions(&root, &mut soup)?;
    let buffers = Buffers::load(&root, own, fetch)?;
    let top = top_nodes(&root, &mut soup)?;
    let mut open: Vec<_> =
        top.into_iter().rev().map(|node| (node, Matrix4::new_scaling(MILLIMETRES), Vec::new())).collect();
    let mut visited = BTreeSet::new();
    let mut meshes: BTreeMap<usize, Vec<Triangle>> = BTreeMap::new();
    let mut is_posed = false;
    while let Some((index, above, mut groups)) = open.pop() {
        progress.check()?;
        let node = item(&root.nodes, index, "node")?;
        if !visited.insert(index.value()) {
            return Err(damaged(format!("node {index} is in its scene twice, or a part of itself")));
        }
        let placement = above * transform(node);
        // That is how animations hide a node.
        if node.scale == Some([0.0; 3]) {
            continue;
        }
        let name = node.name.clone().filter(|name| !name.is_empty());
        if let Some(number) = node.mesh {
            let mesh = item(&root.meshes, number, "mesh")?;
            if let Entry::Vacant(unread) = meshes.entry(number.value()) {
                let all: Result<Vec<_>> =
                    mesh.primitives.iter().map(|primitive| triangles(primitive, &buffers)).collect();
                unread.insert(all?.concat());
            }
            let weights = node.weights.iter().chain(&mesh.weights).next();
            is_posed |=
                node.skin.is_some() || weights.is_some_and(|weights| weights.iter().any(|&weight| weight != 0.0));
            let name =
                name.clone().or(mesh.name.clone().filter(|name| !name.is_empty())).unwrap_or(format!("node {index}"));
            let label = Label { name, groups: groups.clone(), ..Label::default() };
            let solid = soup.add_solid(label.steps());
            soup.begin(Label { solid, ..label });
            limits::reserve_triangles((soup.len() + meshes[&number.value()].len()) as f64, COARSER)?;
            soup.add_placed(meshes[&number.value()].iter().copied(), &placement, progress)?;
        }
        groups.extend(name);
        groups.truncate(MOST_GROUPS);
        open.extend(node.children.iter().flatten().rev().map(|&child| (child, placement, groups.clone())));
    }
    if is_posed {
        soup.warnings
            .push("its skins and morph targets are not applied, so it has the shape of its meshes at rest".into());
    }
    soup.notes
        .push("glTF is in metres, with y up; the model is in mm. If its numbers were mm, use `scale: 0.001`".into());
    Ok(soup)
}
