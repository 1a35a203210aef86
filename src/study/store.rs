//! The store of a sweep: a folder with one file for each finished case. `docs/sweeps.md` has the format.
//!
//! Users keep these folders, so every later release must read version 1 and compute its keys as they are here.

use crate::Progress;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::{self, write_atomically};
use crate::table::Value;
use serde_json::json;
use sha2::{Digest, Sha256};
use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const VERSION: &str = "flawlab sweep store 1";
const PROGRAM: &str = env!("CARGO_PKG_VERSION");

/// What one case gives, by name.
pub type Outputs = Vec<(String, Value)>;

/// Files by their paths, each with the [`fingerprint`] of what it held when it was read.
pub type Reads = BTreeSet<(String, String)>;

/// SHA-256 in hexadecimal; `none` for a file that could not be read.
pub fn fingerprint(bytes: Option<&[u8]>) -> String {
    bytes.map_or("none".into(), |bytes| Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect())
}

/// What a case gave, and the files that it read.
pub struct Finished {
    pub outcome: Result<Outputs>,
    pub reads: Reads,
}

/// Keeps other processes from computing a case too. The system lets go of it if this one dies.
pub struct Claim(Option<(File, PathBuf)>);

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.iter().for_each(|(_, path)| _ = fs::remove_file(path));
    }
}

/// A folder that keeps each case of a [`Sweep`](crate::Sweep) as it finishes, so that a rerun computes only what is
/// missing. Any number of processes can work on one.
#[derive(Debug)]
pub struct Store {
    /// The folder of this one sweep.
    folder: PathBuf,
    /// The fingerprints that files have now.
    current: Mutex<HashMap<String, String>>,
}

/// Numbers are text here, since JSON has no NaN and its readers may round.
fn encode(value: &Value) -> (&'static str, String) {
    match value {
        Value::Empty => ("empty", String::new()),
        Value::Bool(truth) => ("bool", truth.to_string()),
        Value::Int(n) => ("int", n.to_string()),
        Value::Real(x) => ("real", format!("{x:?}")),
        Value::Text(text) => ("text", text.to_string()),
    }
}

fn decode([name, kind, text]: [String; 3]) -> Option<(String, Value)> {
    let value = match &kind[..] {
        "empty" => Value::Empty,
        "bool" => Value::Bool(text.parse().ok()?),
        "int" => Value::Int(text.parse().ok()?),
        "real" => Value::Real(text.parse().ok()?),
        "text" => text.as_str().into(),
        _ => return None,
    };
    Some((name, value))
}

fn columns(values: &Outputs) -> serde_json::Value {
    values
        .iter()
        .map(|(name, value)| (name, encode(value)))
        .map(|(name, (kind, text))| json!([name, kind, text]))
        .collect()
}

fn parse(record: &mut serde_json::Value) -> Option<Finished> {
    let outcome = match record.get("failure").and_then(|failure| failure.as_str()) {
        Some(message) => Err(Error::input(message)),
        None => {
            let outputs: Vec<[String; 3]> = serde_json::from_value(record.get_mut("outputs")?.take()).ok()?;
            Ok(outputs.into_iter().map(decode).collect::<Option<_>>()?)
        }
    };
    Some(Finished { outcome, reads: serde_json::from_value(record.get_mut("files")?.take()).ok()? })
}

impl Store {
    /// Opens or makes the store in `folder`, for the sweep that `identity` describes.
    ///
    /// A stored case is reused while the identity, its inputs and the files that it [depends on](crate::Case::depends_on)
    /// stay the same. So `identity` must hold all else that bears on the results, such as the study's name, a version of
    /// its code and its settings. Sweeps with different identities can share a folder.
    pub fn open(folder: impl AsRef<Path>, identity: &[&str]) -> Result<Self> {
        let folder = &formats::expand_home(folder.as_ref());
        let marker = folder.join("version");
        match fs::read(&marker).map(|bytes| formats::decode(&bytes).trim().to_string()) {
            Ok(version) if version == VERSION => {}
            Ok(version) if version.starts_with("flawlab sweep store") => {
                return Err(Error::file(format!("the store {} was written by a later flawlab", folder.display()))
                    .with_help("update flawlab, or name another folder"));
            }
            Ok(_) => {
                return Err(
                    Error::file(format!("{} is not a store's", marker.display())).with_help("name another folder")
                );
            }
            Err(_) => write_atomically(&marker, |file| writeln!(file, "{VERSION}"))?,
        }
        let joined: String = identity.iter().map(|part| format!("{}:{part}", part.len())).collect();
        Ok(Self { folder: folder.join(&fingerprint(Some(joined.as_bytes()))[..32]), current: Mutex::default() })
    }

    fn file(&self, case: usize) -> PathBuf {
        self.folder.join(format!("{case}.json"))
    }

    /// Has the files read again, since they may have changed after an earlier run.
    pub(crate) fn forget_files(&self) {
        self.current.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    fn is_current(&self, (path, then): &(String, String)) -> bool {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        current.entry(path.clone()).or_insert_with(|| fingerprint(formats::read(Path::new(path)).ok().as_deref()))
            == then
    }

    /// The case, if it was finished with these inputs and the files that it read are unchanged.
    pub(crate) fn load(&self, case: usize, inputs: &Outputs, progress: &Progress) -> Option<Finished> {
        let mut record = serde_json::from_slice(&fs::read(self.file(case)).ok()?).unwrap_or(serde_json::Value::Null);
        let Some(finished) = parse(&mut record) else {
            progress.warn(&format!("{} is damaged, so that case is computed again", self.file(case).display()));
            return None;
        };
        let is_valid = record["inputs"] == columns(inputs) && finished.reads.iter().all(|read| self.is_current(read));
        if let Some(other) = record["flawlab"].as_str().filter(|&other| is_valid && other != PROGRAM) {
            progress.note(&format!("some stored cases were computed by flawlab {}", formats::excerpt(other)));
        }
        is_valid.then_some(finished)
    }

    /// None if another process is at that case. Where the file system has no locks, both compute it, to no harm.
    pub(crate) fn claim(&self, case: usize) -> Option<Claim> {
        let path = self.file(case).with_extension("lock");
        let Ok(file) = fs::create_dir_all(&self.folder).and_then(|()| File::create(&path)) else {
            return Some(Claim(None));
        };
        (!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then(|| Claim(Some((file, path))))
    }

    /// Stores the case, unless it failed for a reason that the next run may not have.
    pub(crate) fn save(&self, case: usize, inputs: &Outputs, finished: &Finished) -> Result<()> {
        let mut record = json!({ "flawlab": PROGRAM, "inputs": columns(inputs), "files": finished.reads });
        match &finished.outcome {
            Ok(outputs) => record["outputs"] = columns(outputs),
            Err(error) if [ErrorKind::Interrupted, ErrorKind::TooLarge, ErrorKind::File].contains(&error.kind()) => {
                return Ok(());
            }
            Err(error) => record["failure"] = error.to_string().into(),
        }
        write_atomically(&self.file(case), |file| writeln!(file, "{record}")).map_err(|error| {
            error.with_help("the cases that were stored are kept; make room or mend the permissions, and run again")
        })
    }
}
