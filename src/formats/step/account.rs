//! Accounts for every solid and face of a STEP file: whatever is left out or doubtful is named.

use super::assembly::Assembly;
use super::meshing::{self, Meshed, Prepared};
use super::records::{Id, Records};
use super::shells;
use crate::text;
use std::collections::BTreeSet;

/// A warning names no more than so many.
const NAMED: usize = 5;

/// Slack of more than so many chord tolerances, and this share of a shell's size, opens cracks that matter.
const CHORDS_OF_SLACK: f64 = 5.0;
const SHARE_OF_SLACK: f64 = 1e-3;

#[derive(Default)]
pub struct Account {
    lost: Vec<String>,
    doubtful: Vec<String>,
    open: Vec<String>,
    remarks: Vec<String>,
}

fn listed(names: &[String]) -> String {
    let first = names[..names.len().min(NAMED)].join(", ");
    if names.len() > NAMED { format!("{first} and {} more", names.len() - NAMED) } else { first }
}

/// The solids and faces that no product of the file has, but for those of constructions.
fn orphans(file: &Records, assembly: &Assembly) -> Vec<String> {
    let constructions =
        file.all().filter(|record| record.is("CONSTRUCTIVE_GEOMETRY_REPRESENTATION")).map(|record| record.id);
    let mut known: BTreeSet<Id> = file.reached_from(constructions.chain(assembly.unread.iter().copied()));
    // A tessellation refers to its exact twin, which must be had in its own right.
    for item in assembly.accounted.iter().filter_map(|&id| file.get(id)) {
        known.extend(item.member_ids().chain([item.id]));
    }
    known.extend(
        assembly.nodes.values().flat_map(|node| &node.shells).flat_map(|shell| &shell.faces).map(|face| face.id),
    );
    let bodies: Vec<_> = file.all().filter(|record| shells::is_body(*record) && !known.contains(&record.id)).collect();
    known.extend(file.reached_from(bodies.iter().map(|body| body.id)));
    let faces = file.all().filter(|record| shells::is_face(*record) && !known.contains(&record.id));
    bodies.iter().copied().chain(faces).map(|record| record.to_string()).collect()
}

impl Account {
    /// Takes down what ogeom has said of a shell.
    pub fn hear(&mut self, shell: &Prepared<'_>, chord: f64) {
        for import in &shell.imports {
            self.remarks.extend(import.remarks().cloned());
            let limit = (CHORDS_OF_SLACK * chord).max(SHARE_OF_SLACK * import.diagonal());
            if let Some((slack, id)) = import.slack().filter(|slack| slack.0 > limit) {
                self.remarks.push(format!("#{id}: edges and faces lie {} mm apart", text::digits(slack, 2)));
            }
        }
    }

    /// Takes down the faces of a shell, which have these `names`.
    pub fn check(&mut self, faces: &[Meshed], names: &[String], is_closed: bool) {
        let before = self.lost.len() + self.doubtful.len();
        for (face, name) in faces.iter().zip(names) {
            match &face.triangles {
                Err(cause) => self.lost.push(format!("{name} ({cause})")),
                Ok(_) if face.is_doubtful => self.doubtful.push(name.clone()),
                Ok(_) => {}
            }
        }
        if is_closed && self.lost.len() + self.doubtful.len() == before && meshing::is_open(faces) {
            self.open.extend(names.first().cloned());
        }
    }

    pub fn warnings(&self, file: &Records, assembly: &Assembly) -> Vec<String> {
        let name = |&id: &Id| file.get(id).map_or(format!("#{id}, which the file lacks"), |record| record.to_string());
        let unread: Vec<String> = assembly.unread.iter().map(name).collect();
        let kinds = [
            (&self.remarks, "remark", "of its reader may matter"),
            (&self.open, "closed shell", "came out open, or with faces turned over, beginning with"),
            (&self.doubtful, "face", "came out with triangles that do not fit the edges, so look at the model there"),
            (&assembly.unplaced, "part", "had no readable place in the assembly, and stayed unmoved"),
            (
                &assembly.scaled,
                "part",
                "had a scale or a mirror that programs read differently, so check the size and place",
            ),
            (&assembly.empty_parts(), "part", "had no faces in this file, so export the assembly as one file"),
            (&orphans(file, assembly), "item", "belonged to no product, and the model lacks that"),
            (&unread, "item", "could not be read, and the model lacks that"),
            (&self.lost, "face", "could not be tessellated, and the model has a hole there"),
        ];
        let mut warnings = assembly.warnings.clone();
        for (names, noun, what) in kinds.into_iter().filter(|kind| !kind.0.is_empty()) {
            warnings.push(format!("{} {what}: {}", text::count(names.len(), noun), listed(names)));
        }
        warnings
    }
}
