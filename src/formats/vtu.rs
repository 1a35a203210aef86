//! VTK's unstructured grids, compressed, through vtkio.

use super::{extension, write_atomically};
use crate::error::Result;
use crate::geometry::{Aabb, Axes, Vec3};
use crate::model::Model;
use rayon::prelude::*;
use std::io;
use std::path::Path;
use vtkio::model::{ByteOrder, CellType, IOBuffer};
use vtkio::xml::{Compressor, Data, DataArray, EncodingInfo, ScalarType};

/// A box's corners in the order of VTK's hexahedron. Its voxel would take them as they are, but meshio drops voxels.
pub const HEXAHEDRON: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

pub enum Array {
    /// So many components, and their values point by point or cell by cell.
    Real(u32, Vec<f64>),
    Single(u32, Vec<f32>),
    Whole(Vec<i32>),
}

impl Array {
    /// In single precision if that has the range. Its seven digits are more than a stress or flux has.
    pub fn rounded(components: u32, values: impl Iterator<Item = f64> + Clone) -> Self {
        match values.clone().fold(0.0, |most: f64, value| most.max(value.abs())) {
            1e-25..1e35 => Self::Single(components, values.map(|value| value as f32).collect()),
            _ => Self::Real(components, values.collect()),
        }
    }
}

#[derive(Default)]
pub struct Vtu {
    points: Vec<f64>,
    connectivity: Vec<u32>,
    offsets: Vec<u64>,
    types: Vec<u8>,
    pub point_data: Vec<(String, Array)>,
    /// A list of numbers that belongs to the whole.
    pub field_data: Option<(&'static str, Vec<f64>)>,
    pub cell_data: Vec<(&'static str, Array)>,
}

impl Vtu {
    /// An empty one, if there is memory to write that many boxes.
    pub fn with_room_for_boxes(count: usize) -> Result<Self> {
        let what = || format!("writing {}", crate::text::count(count, "cell"));
        crate::limits::reserve(1000.0 * count as f64, what, "save a coarser one").map(|()| Self::default())
    }

    pub fn cells(&self) -> usize {
        self.types.len()
    }

    /// Returns the number of the first.
    pub fn add_points<'a>(&mut self, points: impl IntoIterator<Item = &'a Vec3>) -> u32 {
        let first = self.points.len() / 3;
        self.points.extend(points.into_iter().flatten());
        first as u32
    }

    /// A vertex, line, triangle, tetrahedron or hexahedron, by the number of its points.
    pub fn add_cell(&mut self, points: impl ExactSizeIterator<Item = u32>) {
        self.types.push(match points.len() {
            1 => CellType::Vertex,
            2 => CellType::Line,
            3 => CellType::Triangle,
            4 => CellType::Tetra,
            _ => CellType::Hexahedron,
        } as u8);
        self.connectivity.extend(points);
        self.offsets.push(self.connectivity.len() as u64);
    }

    /// A cell with points of its own.
    pub fn add_shape(&mut self, corners: &[Vec3]) {
        let first = self.add_points(corners);
        self.add_cell(first..first + corners.len() as u32);
    }

    /// A box along other axes than the model's.
    pub fn add_turned_box(&mut self, bounds: &Aabb, axes: &Axes) {
        self.add_shape(&HEXAHEDRON.map(|corner| axes.to_model(&bounds.corner(corner))));
    }

    pub fn add_box(&mut self, bounds: &Aabb) {
        self.add_shape(&HEXAHEDRON.map(|corner| bounds.corner(corner)));
    }

    /// The faces, then the loose edges and vertices.
    pub fn add_model(&mut self, model: &Model) {
        let brep = model.brep();
        let first = self.add_points(&brep.points);
        for (f, face) in brep.faces.iter().enumerate() {
            if brep.triangle(f) == face.vertices.map(|v| brep.points[v as usize]) {
                self.add_cell(face.vertices.iter().map(|v| first + v));
            } else {
                self.add_shape(&brep.triangle(f));
            }
        }
        brep.wires.iter().for_each(|wire| self.add_cell(wire.iter().map(|v| first + v)));
        (first..).zip(brep.used_vertices()).filter(|(_, used)| !used).for_each(|(v, _)| self.add_cell(v..v + 1));
    }

    /// vtkio encodes each array. Its writer of whole files would take them one by one and copy each thrice more.
    pub fn save(self, path: &Path) -> Result<()> {
        extension(path, "this", &["vtu"])?;
        let (points, cells) = (self.points.len() / 3, self.cells());
        let named = |(name, array): (String, Array)| match array {
            Array::Real(components, values) => (name, components, IOBuffer::from(values)),
            Array::Single(components, values) => (name, components, values.into()),
            Array::Whole(values) => (name, 1, values.into()),
        };
        let sections: Vec<(&str, Vec<_>)> = vec![
            ("PointData", self.point_data.into_iter().map(named).collect()),
            ("CellData", self.cell_data.into_iter().map(|(name, array)| named((name.into(), array))).collect()),
            ("Points", vec![("Points".into(), 3, self.points.into())]),
            (
                "Cells",
                vec![
                    ("connectivity".into(), 1, self.connectivity.into()),
                    ("offsets".into(), 1, self.offsets.into()),
                    ("types".into(), 1, self.types.into()),
                ],
            ),
        ];
        let encoding = EncodingInfo {
            byte_order: ByteOrder::LittleEndian,
            header_type: ScalarType::UInt64,
            compressor: Compressor::ZLib,
            compression_level: 1,
        };
        let encode = |(name, components, values): (String, u32, IOBuffer)| {
            let array =
                DataArray::from_io_buffer(values, encoding).map_err(|error| io::Error::other(error.to_string()))?;
            Ok(array.with_name(name).with_num_comp(components))
        };
        write_atomically(path, |file| {
            let encoded = sections
                .into_par_iter()
                .map(|(tag, arrays)| Ok((tag, arrays.into_par_iter().map(encode).collect::<io::Result<_>>()?)));
            let encoded: Vec<(&str, Vec<DataArray>)> = encoded.collect::<io::Result<_>>()?;
            writeln!(
                file,
                r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">"#
            )?;
            write!(file, "<UnstructuredGrid>")?;
            if let Some((name, values)) = &self.field_data {
                let text = Vec::from_iter(values.iter().map(|value| format!("{value:?}"))).join(" ");
                let array = format!(r#"type="Float64" Name="{name}" NumberOfTuples="{}" format="ascii""#, values.len());
                writeln!(file, "<FieldData><DataArray {array}>{text}</DataArray></FieldData>")?;
            }
            writeln!(file, r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#)?;
            for (tag, arrays) in encoded.into_iter().filter(|section| !section.1.is_empty()) {
                writeln!(file, "<{tag}>")?;
                for DataArray { scalar_type, name, num_comp, data, .. } in arrays {
                    let components =
                        if num_comp > 1 { format!(r#" NumberOfComponents="{num_comp}""#) } else { String::new() };
                    let text = if let [Data::Data(text)] = &data[..] { text } else { "" };
                    writeln!(
                        file,
                        r#"<DataArray type="{scalar_type:?}" Name="{name}"{components} format="binary">{text}</DataArray>"#
                    )?;
                }
                writeln!(file, "</{tag}>")?;
            }
            writeln!(file, "</Piece></UnstructuredGrid></VTKFile>")
        })
    }
}
