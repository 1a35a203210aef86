//! STL: telling binary from ASCII, and the binary form. stl_io decodes the records once their number is settled here.

use super::detect::EXPORT;
use super::soup::{COARSER, Soup};
use super::{decode, stl_ascii};
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Vec3, triangle};
use crate::model::{Mesh, Model};
use crate::{Progress, limits, text};
use rayon::prelude::*;
use std::io::{self, Cursor, Write};

const HEADER: usize = 84;
const RECORD: usize = 50;

fn declared(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(bytes.get(80..HEADER)?.try_into().ok()?) as usize)
}

pub fn has_declared_size(bytes: &[u8]) -> bool {
    declared(bytes).is_some_and(|count| bytes.len() as u64 == HEADER as u64 + RECORD as u64 * count as u64)
}

/// Many binary files begin with "solid" and many ASCII files do not, so the size and the content decide.
pub fn is_text(bytes: &[u8]) -> bool {
    let start = decode(&bytes[..bytes.len().min(2048)]);
    let controls = start.chars().filter(|c| c.is_ascii_control() && !c.is_whitespace()).count();
    let has_keywords = || start.to_lowercase().contains("vertex");
    !has_declared_size(bytes) && (controls == 0 || (controls < 8 && has_keywords()))
}

pub fn read(bytes: &[u8], progress: &Progress) -> Result<Soup> {
    if is_text(bytes) { stl_ascii::read(&decode(bytes), progress) } else { read_binary(bytes) }
}

fn decode_records(records: &[u8]) -> Result<Vec<Vec3>> {
    let mut corners = vec![Vec3::zeros(); records.len() / RECORD * 3];
    let decode = |(records, corners): (&[u8], &mut [Vec3])| -> io::Result<()> {
        // stl_io trusts the count and looks for "solid" in the header, so it gets a header of our making.
        let count = (records.len() / RECORD) as u32;
        let mut file = Cursor::new([&[b'\n'; 80][..], &count.to_le_bytes(), records].concat());
        for (triangle, corners) in stl_io::create_stl_reader(&mut file)?.zip(corners.chunks_mut(3)) {
            corners.copy_from_slice(&triangle?.vertices.map(|v| Vec3::from(v.0.map(f64::from))));
        }
        Ok(())
    };
    let runs = records.par_chunks(4096 * RECORD).zip(corners.par_chunks_mut(4096 * 3));
    runs.try_for_each(decode).map_err(|error| Error::file(error.to_string()))?;
    Ok(corners)
}

/// Whether these bytes were meant as triangles: text and noise decode to numbers of wildly different sizes.
fn plausible(corners: &[Vec3], beside: &[Vec3]) -> bool {
    let ordinary = |c: &f64| *c == 0.0 || (1e-25..1e12).contains(&c.abs());
    let known = Aabb::around(beside);
    let near = |p: &&Vec3| beside.is_empty() || known.distance(p) <= 1e3 * known.diagonal();
    let sane = corners.iter().filter(near).filter(|p| p.iter().all(ordinary)).count();
    sane * 10 >= corners.len() * 9 && corners.chunks_exact(3).any(|t| triangle::area(&[t[0], t[1], t[2]]) > 0.0)
}

fn read_binary(bytes: &[u8]) -> Result<Soup> {
    let foreign = || Error::file("it is no model in a format that flawlab reads").with_help(EXPORT);
    let declared = declared(bytes).ok_or_else(foreign)?;
    let (whole, spare) = ((bytes.len() - HEADER) / RECORD, (bytes.len() - HEADER) % RECORD);
    limits::reserve_triangles(whole as f64, COARSER)?;
    let mut soup = Soup::default();
    soup.corners = decode_records(&bytes[HEADER..HEADER + whole * RECORD])?;
    if declared == whole {
        return Ok(soup);
    }
    let (counted, extra) = soup.corners.split_at(3 * declared.min(whole));
    let mismatch = format!("its header declares {}", text::count(declared, "triangle"));
    if declared < whole && declared > 0 && !(spare == 0 && plausible(extra, counted)) {
        soup.warnings.push(format!(
            "{} after the last triangle are ignored",
            text::count(bytes.len() - HEADER - declared * RECORD, "byte")
        ));
        soup.corners.truncate(3 * declared);
    } else if !plausible(&soup.corners, &[]) {
        return Err(foreign());
    } else if declared < whole
        || (spare == 0 && Mesh::of_triangles(soup.corners.as_chunks().0).edges.free().next().is_none())
    {
        // A file that was cut off just between two records would hardly be closed.
        soup.warnings.push(format!("{mismatch}, but it holds {whole}; all of them are read"));
    } else {
        soup.truncated = Some(format!("{mismatch}, but it ends after {whole}"));
    }
    Ok(soup)
}

pub fn write(model: &Model, mut file: &mut dyn Write) -> io::Result<()> {
    let single = |v: Vec3| stl_io::Vector::new([v.x as f32, v.y as f32, v.z as f32]);
    let record = |t: [Vec3; 3]| stl_io::Triangle { normal: single(triangle::normal(&t)), vertices: t.map(single) };
    stl_io::write_stl(&mut file, model.triangles().map(record))
}
