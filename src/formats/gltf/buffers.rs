//! The numbers in the buffers of a glTF file. The crate's own readers panic on a damaged one, and take no quantised points.

use crate::error::{Error, Result};
use crate::formats::Fetch;
use crate::formats::decode::{self, damaged};
use crate::formats::soup::COARSER;
use crate::limits;
use base64::Engine;
use gltf::json::accessor::{ComponentType, Type};
use gltf::json::validation::Checked;
use gltf::json::{self, Index, Root};
use std::path::Path;

/// The item of a list that an index means.
pub fn item<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Result<&'a T> {
    list.get(index.value()).ok_or_else(|| damaged(format!("it has no {what} {}", index.value())))
}

pub struct Buffers<'a> {
    root: &'a Root,
    data: Vec<Vec<u8>>,
}

/// A run of tuples in a view.
struct Run {
    view: Index<json::buffer::View>,
    offset: u64,
    count: u64,
    kind: ComponentType,
}

fn content(uri: &str, fetch: Fetch<'_>) -> Result<Vec<u8>> {
    if let Some(data) = uri.strip_prefix("data:") {
        let encoded = data.split_once(";base64,").map_or("?", |split| split.1).trim_end_matches('=');
        return base64::engine::general_purpose::STANDARD_NO_PAD
            .decode(encoded)
            .map_err(|_| damaged("a buffer is not base64"));
    }
    let path = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    if path.contains(':') || path.starts_with(['/', '\\']) {
        return Err(Error::file(format!("its buffer `{}` is no file beside it", decode::excerpt(uri)))
            .with_help("export it as one .glb file"));
    }
    fetch(Path::new(&*path))
}

fn component(bytes: &[u8], kind: ComponentType) -> f64 {
    match kind {
        ComponentType::I8 => (bytes[0] as i8).into(),
        ComponentType::U8 => bytes[0].into(),
        ComponentType::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
        ComponentType::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
        ComponentType::U32 => u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        ComponentType::F32 => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
    }
}

/// The whole number that stands for 1.
fn full_scale(kind: ComponentType) -> f64 {
    match kind {
        ComponentType::I8 => i8::MAX.into(),
        ComponentType::U8 => u8::MAX.into(),
        ComponentType::I16 => i16::MAX.into(),
        ComponentType::U16 => u16::MAX.into(),
        ComponentType::U32 | ComponentType::F32 => 1.0,
    }
}

impl<'a> Buffers<'a> {
    /// `own` is the binary part of a GLB file.
    pub fn load(root: &'a Root, mut own: Option<Vec<u8>>, fetch: Fetch<'_>) -> Result<Self> {
        let mut data = Vec::new();
        for buffer in &root.buffers {
            data.push(match &buffer.uri {
                Some(uri) => content(uri, fetch)?,
                None => own.take().unwrap_or_default(),
            });
        }
        Ok(Self { root, data })
    }

    fn tuples<const N: usize>(&self, run: &Run) -> Result<Vec<[f64; N]>> {
        let view = item(&self.root.buffer_views, run.view, "buffer view")?;
        let size = run.kind.size();
        let stride = view.byte_stride.map_or(N * size, |stride| stride.0);
        let bytes = || {
            let buffer =
                self.data.get(view.buffer.value())?.get(view.byte_offset.map_or(0, |offset| offset.0) as usize..)?;
            let bytes = buffer.get(..view.byte_length.0 as usize)?.get(run.offset as usize..)?;
            let needed = (run.count as usize).checked_sub(1)?.checked_mul(stride)?.checked_add(N * size)?;
            bytes.get(..needed).filter(|_| stride >= N * size)
        };
        let bytes = bytes().ok_or_else(|| {
            damaged(format!("buffer view {} is truncated, or does not hold what is read from it", run.view))
        })?;
        Ok(bytes.chunks(stride).map(|tuple| std::array::from_fn(|k| component(&tuple[k * size..], run.kind))).collect())
    }

    /// The scalars or vectors of an accessor.
    pub fn read<const N: usize>(&self, index: Index<json::Accessor>) -> Result<Vec<[f64; N]>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let wrong = || damaged(format!("accessor {index} does not hold what is read from it"));
        let Checked::Valid(json::accessor::GenericComponentType(kind)) = accessor.component_type else {
            return Err(wrong());
        };
        if accessor.type_ != Checked::Valid(if N == 1 { Type::Scalar } else { Type::Vec3 }) {
            return Err(wrong());
        }
        let count = accessor.count.0;
        let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
        let mut tuples = match accessor.buffer_view {
            Some(view) if count > 0 => self.tuples(&Run { view, offset, count, kind })?,
            None if accessor.sparse.is_none() => return Err(wrong()),
            _ => {
                limits::reserve(count as f64 * size_of::<[f64; N]>() as f64, || "reading it".into(), COARSER)?;
                vec![[0.0; N]; count as usize]
            }
        };
        if let Some(json::accessor::sparse::Sparse { count, indices, values, .. }) = &accessor.sparse {
            let Checked::Valid(json::accessor::IndexComponentType(of_indices)) = indices.component_type else {
                return Err(wrong());
            };
            let places =
                Run { view: indices.buffer_view, offset: indices.byte_offset.0, count: count.0, kind: of_indices };
            let values = Run { view: values.buffer_view, offset: values.byte_offset.0, count: count.0, kind };
            for ([place], value) in self.tuples(&places)?.into_iter().zip(self.tuples(&values)?) {
                *tuples.get_mut(place as usize).ok_or_else(wrong)? = value;
            }
        }
        if accessor.normalized && kind != ComponentType::F32 {
            tuples.iter_mut().flatten().for_each(|value| *value = (*value / full_scale(kind)).max(-1.0));
        }
        Ok(tuples)
    }
}
