//! ParaView's collections: a list of `.vtu` files, each with its time.

use super::{expand_home, write_atomically};
use crate::{Progress, Result};
use std::path::Path;

/// Has `write` fill the file of each frame, in a folder beside the list. The list comes last, so it names none that is missing.
pub fn save(path: &Path, times: &[f64], write: impl Fn(usize, &Path) -> Result<()>, progress: &Progress) -> Result<()> {
    let path = &expand_home(path);
    let folder = format!("{}_frames", path.file_stem().unwrap_or_default().to_string_lossy());
    let names: Vec<String> = (0..times.len()).map(|frame| format!("{folder}/{frame:04}.vtu")).collect();
    let stage = progress.stage("writing the frames", names.len());
    for (frame, name) in names.iter().enumerate() {
        write(frame, &path.with_file_name(name))?;
        stage.advance(1)?;
    }
    write_atomically(path, |file| {
        writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(file, r#"<VTKFile type="Collection" version="0.1"><Collection>"#)?;
        for (time, name) in times.iter().zip(&names) {
            writeln!(file, r#"<DataSet timestep="{time:?}" part="0" file="{}"/>"#, quick_xml::escape::escape(name))?;
        }
        writeln!(file, "</Collection></VTKFile>")
    })
}
