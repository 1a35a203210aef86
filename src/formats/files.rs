//! Reading whole files, and writing them so that no half of one is ever seen.

use crate::error::{Error, Result};
use crate::{limits, text};
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn missing(path: &Path) -> Error {
    let entries = fs::read_dir(folder_of(path)).into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let help = match (text::nearest(&name, names.iter().map(String::as_str)), std::env::current_dir()) {
        (Some(nearest), _) => format!("did you mean {}?", path.with_file_name(nearest).display()),
        (None, Ok(here)) if path.is_relative() => {
            format!("relative paths start at {}; `script_dir()` gives the script's own folder", here.display())
        }
        _ if folder_of(path).is_dir() => "check the name".into(),
        _ => format!("there is no folder {}", folder_of(path).display()),
    };
    Error::file(format!("there is no file {}", path.display())).with_help(help)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => missing(path),
        _ => Error::file(format!("cannot read {}: {error}", path.display())),
    };
    let metadata = fs::metadata(path).map_err(failed)?;
    if metadata.is_dir() {
        return Err(Error::file(format!("{} is a folder, not a file", path.display())));
    }
    limits::reserve(2.0 * metadata.len() as f64, || format!("reading {}", path.display()), "use a smaller file")?;
    if metadata.is_file() {
        return fs::read(path).map_err(failed);
    }
    // A pipe is welcome, but a device may never end.
    const MOST: u64 = 1 << 30;
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut io::Read::take(fs::File::open(path).map_err(failed)?, MOST), &mut bytes)
        .map_err(failed)?;
    if bytes.len() as u64 == MOST {
        return Err(Error::too_large(format!("{} is no plain file, and goes on past 1 GB", path.display())));
    }
    Ok(bytes)
}

/// Which of the `known` extensions the path has, in any case.
pub fn extension<'a>(path: &Path, what: &str, known: &[&'a str]) -> Result<&'a str> {
    let given = path.extension().unwrap_or_default();
    known.iter().copied().find(|known| given.eq_ignore_ascii_case(known)).ok_or_else(|| {
        Error::input(format!("cannot save {what} as {}", path.display()))
            .with_help(format!("end the name in .{}", known.join(", .")))
    })
}

/// Writes beside `path`, making missing folders, and puts the file in place once it is whole.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        // Writing through a link keeps the link.
        let path = &fs::canonicalize(path).unwrap_or_else(|_| path.into());
        fs::create_dir_all(folder_of(path))?;
        // The default would be a file that only its owner can read.
        let create = |path: &Path| fs::File::create_new(path);
        let draft = tempfile::Builder::new().prefix(".flawlab").make_in(folder_of(path), create)?;
        let mut buffer = BufWriter::with_capacity(1 << 16, draft.as_file());
        write(&mut buffer)?;
        buffer.into_inner()?.sync_data()?;
        draft.persist(path).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|error| {
        Error::file(format!("cannot write {}: {error}", path.display()))
            .with_help("check the folder, its permissions and its free space")
    })
}

/// Has `write` fill a new file among the system's temporary ones, which stays for another program to open.
pub fn write_scratch(extension: &str, write: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let failed =
        |error: io::Error| Error::file(format!("cannot make a temporary file: {error}")).with_help("use `save`");
    // A folder of its own, so that other users of the machine cannot read the model.
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.prefix("flawlab-").tempdir().map_err(failed)?;
    let name = format!("view.{extension}");
    write(&folder.path().join(&name))?;
    Ok(folder.keep().join(name))
}
