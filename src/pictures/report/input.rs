//! The sections of a report on what was put in: the model, the materials, and the supports and loads.

use super::numbers;
use super::writer::Writer;
use crate::analysis::Problem;
use crate::analysis::summary::Statement;
use crate::error::ErrorKind;
use crate::membership::Pmc;
use crate::model::Report;
use crate::{Progress, Result, text};

/// `check` is that of the body's model.
pub fn model(page: &mut Writer<'_>, body: &Pmc, check: &Report, progress: &Progress) -> Result<()> {
    let model = body.model();
    let files = Vec::from_iter(model.brep().files.iter().cloned()).join(", ");
    let size = body.bounds_or_all(progress)?.size();
    let volume = match body.volume(progress) {
        Err(error) if error.kind() == ErrorKind::Geometry => "none: it encloses nothing".into(),
        volume => text::number(volume?),
    };
    let mut facts = vec![
        ("file", if files.is_empty() { "none".into() } else { files }),
        ("size", Vec::from_iter(size.iter().map(|&length| text::digits(length, 5))).join(" × ")),
        ("volume", volume),
    ];
    facts.extend((model.brep().parts.len() > 1).then(|| ("parts", model.brep().parts.join(", "))));
    let operators = Vec::from_iter(model.brep().history.iter().map(|step| step.operator));
    facts.extend((!operators.is_empty()).then(|| ("damaged by", operators.join(", "))));

    page.heading("Model");
    page.facts(facts);
    let verdict = body.verdict(progress)?;
    let sentence = format!("The model is {verdict}.");
    if verdict.is_clear {
        page.paragraph(&sentence)
    } else {
        page.warning(&sentence)
    }
    page.listing(&check.to_string());
    Ok(())
}

pub fn materials(page: &mut Writer<'_>, problem: &Problem, progress: &Progress) -> Result<()> {
    let makeup = &problem.makeup;
    page.heading(if makeup.regions.is_empty() { "Material" } else { "Materials" });
    let of_rest = if makeup.regions.is_empty() { None } else { Some("Where no other is given:".into()) };
    let regions = makeup.regions.iter().map(|(region, medium)| (Some(format!("In {region}:")), medium));
    for (place, medium) in makeup.base.iter().map(|base| (of_rest.clone(), base)).chain(regions) {
        place.iter().for_each(|place| page.paragraph(place));
        page.facts(medium.constants_in_words());
    }
    if makeup.media().all(|medium| medium.stated.density.is_some()) {
        page.paragraph(&format!("The body's own mass is {}.", text::digits(problem.mass(progress)?, 4)));
    }
    if makeup.is_divided(&problem.body, progress)? {
        let joints = problem.joints(progress)?;
        if !joints.is_empty() {
            page.heading("Joints");
            makeup.bonds.iter().for_each(|bond| page.paragraph(&bond.to_string()));
            numbers(page, &joints, |_| None);
        }
    }
    Ok(())
}

pub fn conditions(page: &mut Writer<'_>, problem: &Problem, progress: &Progress) -> Result<()> {
    let row = |Statement { what, on, area, sum }: Statement| {
        let sum = sum.unwrap_or_default().trim_start_matches("resultant ").into();
        vec![what, on, area.map_or(String::new(), |area| text::digits(area, 5)), sum]
    };
    let statements = problem.statements(progress)?;
    let general = problem.general_statements();
    page.heading("Supports and loads");
    if statements.is_empty() && general.is_empty() {
        page.paragraph("There are none.");
    } else if !statements.is_empty() {
        page.table(&["what", "on", "area", "in all"], statements.into_iter().map(row));
    }
    general.iter().for_each(|line| page.paragraph(line));
    Ok(())
}
