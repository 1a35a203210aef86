//! VTK's unstructured grids, compressed, through vtkio.

use super::{extension, write_atomically};
use crate::error::Result;
use crate::geometry::{Aabb, Vec3};
use crate::model::Model;
use std::io;
use std::path::Path;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, DataSet, UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};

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
    connectivity: Vec<u64>,
    offsets: Vec<u64>,
    types: Vec<CellType>,
    pub point_data: Vec<(&'static str, Array)>,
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

    /// A vertex, line, triangle or voxel, by the number of its points.
    pub fn add_cell(&mut self, points: impl ExactSizeIterator<Item = u32>) {
        self.types.push(match points.len() {
            1 => CellType::Vertex,
            2 => CellType::Line,
            3 => CellType::Triangle,
            _ => CellType::Voxel,
        });
        self.connectivity.extend(points.map(u64::from));
        self.offsets.push(self.connectivity.len() as u64);
    }

    /// A cell with points of its own.
    pub fn add_shape(&mut self, corners: &[Vec3]) {
        let first = self.add_points(corners);
        self.add_cell(first..first + corners.len() as u32);
    }

    pub fn add_box(&mut self, bounds: &Aabb) {
        self.add_shape(&std::array::from_fn::<_, 8, _>(|corner| bounds.corner(corner)));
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

    pub fn save(self, path: &Path) -> Result<()> {
        extension(path, "this", &["vtu"])?;
        let attribute = |(name, array): (&str, Array)| match array {
            Array::Real(components, values) => Attribute::generic(name, components).with_data(values),
            Array::Single(components, values) => Attribute::generic(name, components).with_data(values),
            Array::Whole(values) => Attribute::generic(name, 1).with_data(values),
        };
        let piece = UnstructuredGridPiece {
            points: self.points.into(),
            cells: Cells {
                cell_verts: VertexNumbers::XML { connectivity: self.connectivity, offsets: self.offsets },
                types: self.types,
            },
            data: Attributes {
                point: self.point_data.into_iter().map(attribute).collect(),
                cell: self.cell_data.into_iter().map(attribute).collect(),
            },
        };
        let vtk = Vtk {
            version: Version::new_xml(1, 0),
            title: String::new(),
            byte_order: ByteOrder::LittleEndian,
            file_path: None,
            data: DataSet::inline(piece),
        };
        write_atomically(path, |file| {
            let failed = |error: vtkio::xml::Error| io::Error::other(error.to_string());
            vtk.try_into_xml_format(vtkio::xml::Compressor::ZLib, 1).map_err(failed)?.write(file).map_err(failed)
        })
    }
}
