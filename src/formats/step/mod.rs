//! STEP. ogeom parses the file and tessellates its curved faces; units, assemblies and the account of it all are kept here.

mod account;
mod assembly;
mod borders;
mod excerpt;
mod facets;
mod frames;
mod kernel;
mod links;
mod meshing;
mod nets;
mod records;
mod rounds;
mod shells;
mod units;

use super::soup::{COARSER, Soup};
use crate::error::{Error, Result};
use crate::geometry::Triangle;
use crate::{Progress, limits, text};
use account::Account;
use assembly::{Assembly, Child};
use meshing::{Meshed, Prepared};
use ogeom_core::{Tolerances, Watch};
use records::{Id, Records};
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

/// The default chord tolerance and the finest one, as shares of the largest shell's diagonal.
const CHORD: f64 = 2e-4;
const FINEST_CHORD: f64 = 1e-7;

/// The parsed records take up to so many times the bytes of the text.
const BYTES_OF_RECORDS: f64 = 12.0;

/// What the names of each occurrence's faces begin with.
fn prefixes(occurrences: &[Child]) -> Vec<String> {
    let mut copies = BTreeMap::new();
    let mut prefixes = Vec::new();
    for path in occurrences.iter().map(|occurrence| occurrence.name.as_deref().unwrap_or_default()) {
        let copy = *copies.entry(path).and_modify(|copy| *copy += 1).or_insert(1);
        prefixes.push(match copy {
            _ if occurrences.len() == 1 => String::new(),
            1 => format!("{path}/"),
            _ => format!("{path} ({copy})/"),
        });
    }
    prefixes
}

/// That of its product, which is the one on the list of parts, or else its own.
fn name_of_part(occurrence: &Child, assembly: &Assembly) -> String {
    let product = &assembly.nodes[&occurrence.node].name;
    if product.is_empty() { occurrence.name.clone().unwrap_or_default() } else { product.clone() }
}

fn note_of_units(assembly: &Assembly, chord: f64) -> String {
    let mut names: Vec<String> = Vec::new();
    for shell in assembly.nodes.values().flat_map(|node| &node.shells) {
        let name = units::name(shell.units.length);
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let chord = text::digits(chord, 2);
    format!("its lengths are in {}; the model is in mm, with a chord tolerance of {chord} mm", names.join(" and in "))
}

fn chord_for(shells: &[(Id, Prepared<'_>)], given: Option<f64>) -> Result<f64> {
    let diagonal = shells.iter().map(|shell| shell.1.diagonal()).fold(0.0, f64::max);
    let chord = given.unwrap_or(CHORD * diagonal).max(Tolerances::millimetres().confusion());
    if chord < FINEST_CHORD * diagonal {
        return Err(Error::too_large("`chord` is past the limit of a ten-millionth of the largest part")
            .with_help("use a larger one"));
    }
    Ok(chord)
}

fn tessellate(file: &Records, given_chord: Option<f64>, progress: &Progress) -> Result<Soup> {
    let assembly = Assembly::read(file)?;
    // A few nested assemblies can stand for billions of faces.
    limits::reserve_triangles(assembly.roots.iter().map(|root| assembly.nodes[root].faces).sum(), COARSER)?;
    let occurrences = assembly.occurrences();
    let prefixes = prefixes(&occurrences);

    let mut shells = Vec::new();
    for (&id, node) in &assembly.nodes {
        for shell in &node.shells {
            progress.check()?;
            shells.push((id, Prepared::new(file, shell, progress)?));
        }
    }
    let chord = chord_for(&shells, given_chord)?;
    let stage = progress.stage("tessellating", shells.len());
    let first_prefix: BTreeMap<Id, &String> = occurrences.iter().map(|own| own.node).zip(&prefixes).rev().collect();
    let mut account = Account::default();
    let mut faces_of: BTreeMap<Id, Vec<Meshed>> = BTreeMap::new();
    for (id, prepared) in shells {
        account.hear(&prepared, chord);
        let faces = if given_chord.is_some() { prepared.mesh(chord) } else { prepared.mesh_to_its_volume(chord) };
        let known = faces_of.entry(id).or_default();
        let names: Vec<String> =
            (1..=faces.len()).map(|k| format!("{}face {}", first_prefix[&id], known.len() + k)).collect();
        account.check(&faces, &names, prepared.shell.is_closed);
        known.extend(faces);
        stage.advance(1)?;
    }

    let mut soup = Soup::default();
    for (occurrence, prefix) in occurrences.iter().zip(&prefixes) {
        let faces = &faces_of[&occurrence.node];
        limits::reserve_triangles((soup.len() + meshing::all_triangles(faces).count()) as f64, COARSER)?;
        let solid = soup.add_solid(vec![name_of_part(occurrence, &assembly)]);
        for (number, face) in (1..).zip(faces) {
            soup.begin_patch(&format!("{prefix}face {number}"), solid);
            let triangles: &[Triangle] = face.triangles.as_deref().unwrap_or_default();
            soup.add_placed(triangles.iter().copied(), &occurrence.transform, progress)?;
        }
    }
    soup.notes.extend((soup.len() > 0).then(|| note_of_units(&assembly, chord)));
    soup.warnings = account.warnings(file, &assembly);
    Ok(soup)
}

/// `chord` is in millimetres.
pub fn read(text: &str, chord: Option<f64>, progress: &Progress) -> Result<Soup> {
    if !text.contains("END-ISO-10303-21") {
        let lines = super::decode::lines(text).count();
        return Err(Error::file(format!("it is truncated: it ends on line {lines}, without its last line"))
            .with_help("copy or export it again"));
    }
    limits::reserve(BYTES_OF_RECORDS * text.len() as f64, || "reading it".into(), "export fewer parts")?;
    let file = Records::parse(text)?;
    ogeom_core::parallel::set_threads(rayon::current_num_threads());
    // ogeom polls a flag of its own, so each of its reports passes a cancellation on.
    let canceller = Arc::new(OnceLock::<ogeom_core::Canceller>::new());
    let shared = canceller.clone();
    let handle = progress.clone();
    let watch = Watch::with_sink(move |_| {
        if let Some(canceller) = shared.get().filter(|_| handle.is_cancelled()) {
            canceller.cancel();
        }
    });
    canceller.get_or_init(|| watch.canceller());
    let soup = ogeom_core::progress::watched(&watch, || tessellate(&file, chord, progress));
    progress.check().and(soup)
}
