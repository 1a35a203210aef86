//! The sections of a report on what came out.

use super::numbers;
use super::writer::{Row, Target, Writer};
use crate::results::{Headline, Solution};
use crate::table::Table;
use crate::{Progress, Result, text};

/// Places are given to this share of the diagonal.
const STEP: f64 = 1e-3;

pub fn headlines(page: &mut Writer<'_>, solution: &Solution, frame: usize, progress: &Progress) -> Result<()> {
    for Headline { name, value, remark, at, is_alarming } in solution.headlines(progress)? {
        let remark = remark.trim_start_matches([' ', ':']);
        page.card([name, &value, remark], is_alarming, at.map(|at| Target { frame, at: Some(at) }));
    }
    Ok(())
}

/// One row for each load case, with its headlines.
pub fn overview(page: &mut Writer<'_>, cases: &[(String, Solution)], worst: usize, progress: &Progress) -> Result<()> {
    let of_cases = cases.iter().map(|case| case.1.headlines(progress)).collect::<Result<Vec<_>>>()?;
    let mut head = vec!["case"];
    for headline in of_cases.iter().flatten() {
        head.extend((!head.contains(&headline.name)).then_some(headline.name));
    }
    let mut rows = Vec::new();
    for (frame, ((name, solution), own)) in cases.iter().zip(&of_cases).enumerate() {
        let value =
            |name: &&str| own.iter().find(|line| line.name == *name).map_or(String::new(), |line| line.value.clone());
        let mut cells = vec![if frame == worst { format!("{name} (worst)") } else { name.clone() }];
        cells.extend(head[1..].iter().map(value));
        cells.push(solution.warnings(progress)?.len().to_string());
        let is_alarming = own.iter().any(|line| line.is_alarming);
        rows.push(Row { cells, target: Some(Target { frame, at: None }), is_alarming });
    }
    head.push("warnings");
    page.table(&head, rows);
    Ok(())
}

pub fn warnings(page: &mut Writer<'_>, warnings: &[String]) {
    page.heading("Warnings");
    if warnings.is_empty() {
        page.paragraph("There are none.");
    }
    warnings.iter().for_each(|warning| page.warning(warning));
}

pub fn hot_spots(page: &mut Writer<'_>, solution: &Solution, frame: usize, progress: &Progress) -> Result<()> {
    let spots = &solution.estimate(progress)?.hot_spots;
    if spots.iter().all(|spot| spot.von_mises == 0.0) {
        return Ok(());
    }
    let step = STEP * solution.answer.domain().bounds.diagonal();
    let mut rows = Vec::new();
    for spot in spots {
        let stress = text::with_error(spot.von_mises, spot.error);
        let cells = vec![stress, text::rounded_point(&spot.at, step), spot.kind.name().into()];
        rows.push(Row { cells, target: Some(Target { frame, at: Some(spot.at) }), is_alarming: false });
    }
    page.heading("Hot spots");
    page.table(&["von Mises stress", "at", "kind"], rows);
    page.remark(
        "A smooth one converges. At any other kind, such as a sharp corner or the edge of a support, the stress grows \
         with each refinement, and counts as its mean over a small radius.",
    );
    Ok(())
}

pub fn reactions(page: &mut Writer<'_>, solution: &Solution, progress: &Progress) -> Result<()> {
    if let Some(table) = solution.reactions_in_words(progress)? {
        page.heading("Reactions");
        numbers(page, &table, |_| None);
    }
    Ok(())
}

pub fn parts(page: &mut Writer<'_>, solution: &Solution, progress: &Progress) -> Result<()> {
    if solution.answer.domain().structure.members.names.len() > 1 {
        page.heading("Parts");
        // In one table the safety factor would be beyond the page's edge.
        let parts = solution.parts(progress)?;
        let is_size = |name: &str| ["volume", "mass"].contains(&name);
        numbers(page, &parts.with_columns(|name| !is_size(name)), |_| None);
        numbers(page, &parts.with_columns(|name| name == "name" || is_size(name)), |_| None);
    }
    Ok(())
}

/// `solved` says what was solved, and on which grid.
pub fn refinement(page: &mut Writer<'_>, solved: &str, rounds: &Table) {
    page.heading("Refinement");
    if rounds.is_empty() {
        page.paragraph(&format!("There was none. It is one solve: {solved}."));
    } else {
        numbers(page, rounds, |_| None);
        page.paragraph(&format!("The last is {solved}."));
    }
}
