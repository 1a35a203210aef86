//! Reading whole files, and writing them so that no half of one is ever seen.

use crate::error::{Error, Result};
use crate::{limits, text};
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

/// Linux follows no more links in a row than this. More mean a circle.
const MOST_LINKS: usize = 40;

/// The path with the user's home folder in place of a leading `~`. No shell does that for a path in a script.
pub fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), dirs::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn missing(path: &Path) -> Error {
    let entries = fs::read_dir(folder_of(path)).into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // Short names are all alike, so a slip is taken to be in the stem or in the extension, and not in both.
    let halves = |name: &str| name.rsplit_once('.').map_or([name, ""], Into::into).map(str::to_lowercase);
    let is_akin = |other: &&str| halves(other).iter().zip(halves(&name)).any(|(theirs, own)| *theirs == own);
    let help = match (text::nearest(&name, names.iter().map(String::as_str).filter(is_akin)), std::env::current_dir()) {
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
    let path = &expand_home(path);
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
    read_stream(File::open(path).map_err(failed)?, &path.display().to_string())
}

/// All that comes from a pipe or a device, which may never end.
pub fn read_stream(stream: impl io::Read, name: &str) -> Result<Vec<u8>> {
    const MOST: u64 = 1 << 30;
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut stream.take(MOST), &mut bytes)
        .map_err(|error| Error::file(format!("cannot read {name}: {error}")))?;
    if bytes.len() as u64 == MOST {
        return Err(Error::too_large(format!("{name} is no plain file, and goes on past 1 GB")));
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

/// Where the links at `path` lead, whether there is a file yet or not.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..=MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// Gives the draft the old file's permissions and owner, and says whether it can then take that file's place.
#[cfg(unix)]
fn take_over(draft: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_owner = fchown(draft, Some(old.uid()), Some(old.gid())).is_ok();
    let has_permissions = draft.set_permissions(old.permissions()).is_ok();
    // The other names of a hard link would keep the old content.
    has_owner && has_permissions && old.nlink() == 1
}

#[cfg(not(unix))]
fn take_over(draft: &File, old: &Metadata) -> bool {
    draft.set_permissions(old.permissions()).is_ok()
}

/// Opens a pipe or device. Simply opening a pipe that nobody reads would hang, and Ctrl-C would not end that.
#[cfg(unix)]
fn open_stream(path: &Path) -> io::Result<File> {
    use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
    use std::time::{Duration, Instant};
    /// Time enough for a reader that was started beside flawlab.
    const PATIENCE: Duration = Duration::from_secs(5);

    let is_pipe = fs::metadata(path)?.file_type().is_fifo();
    let start = Instant::now();
    loop {
        match File::options().write(true).custom_flags(libc::O_NONBLOCK).open(path) {
            // The probe stays open until the file is, or the reader would take its closing for the end.
            Ok(_probe) => return File::options().write(true).open(path),
            Err(error) if !is_pipe || error.raw_os_error() != Some(libc::ENXIO) => return Err(error),
            Err(_) if start.elapsed() > PATIENCE => return Err(io::Error::other("it is a pipe, and nothing reads it")),
            Err(_) => std::thread::sleep(Duration::from_millis(20)),
        }
    }
}

#[cfg(not(unix))]
fn open_stream(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

fn write_buffered(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffer = BufWriter::with_capacity(1 << 16, file);
    write(&mut buffer)?;
    buffer.flush()
}

/// Puts a whole draft's content into the file at `path`, which stays the same file.
fn copy_into(mut draft: &File, path: &Path) -> io::Result<()> {
    // It is cut to length afterwards, so that its room on the disk is not given up in between.
    let mut file = File::options().write(true).open(path)?;
    draft.rewind()?;
    let length = io::copy(&mut draft, &mut file)?;
    file.set_len(length)?;
    file.sync_data()
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Some(old) if !old.is_file() => return write_buffered(&open_stream(path)?, write),
        _ => {}
    }
    let path = &behind_links(path)?;
    fs::create_dir_all(folder_of(path))?;
    // The default would be a file that only its owner can read.
    let create = |path: &Path| File::create_new(path);
    let draft = tempfile::Builder::new().prefix(".flawlab").make_in(folder_of(path), create)?;
    // This comes first, so that others can never read the new content of a private file.
    let can_replace = old.is_none_or(|old| take_over(draft.as_file(), &old));
    write_buffered(draft.as_file(), write)?;
    if !can_replace {
        return copy_into(draft.as_file(), path);
    }
    draft.as_file().sync_data()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Writes beside `path`, making missing folders, and puts the file in place once it is whole.
///
/// An old file keeps its permissions, its owner and the links to it. A pipe or device is written to as it is.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let path = &expand_home(path);
    replace(path, write).map_err(|error| {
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
