//! A plane through a classifier: what is inside, what is ambiguous, where the faces run, and the tree if there is one.

use super::canvas::{self, FONT};
use super::colours::mix;
use crate::error::{self, Error, Result};
use crate::formats::extension;
use crate::geometry::{AXES, Aabb, Vec3, polygon};
use crate::membership::{Leaf, Pmc};
use crate::{Progress, text};
use plotters::prelude::*;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

const LONGEST: f64 = 1000.0;
const FRAME: (u32, u32) = (20, 56);
const OUTSIDE: [u8; 3] = [232, 241, 250];
const INSIDE: [u8; 3] = [150, 150, 150];
const AMBIGUOUS: [[u8; 3]; 2] = [[250, 215, 120], [215, 125, 20]];
const CUT: [u8; 3] = [235, 70, 70];

/// The picture of one plane of a [`Pmc`].
#[derive(Clone)]
pub struct Slice {
    axis: usize,
    /// What it shows, flat along `axis`.
    window: Aabb,
    size: (u32, u32),
    pixels: Arc<Vec<[u8; 3]>>,
    /// Where faces cross the plane, in pixels.
    lines: Arc<Vec<[(f64, f64); 2]>>,
    shows_tree: bool,
    /// The areas that are inside, and ambiguous.
    areas: [f64; 2],
}

/// The axes that point right and up.
fn in_plane(axis: usize) -> [usize; 2] {
    [[1, 2], [0, 2], [0, 1]][axis]
}

impl Pmc {
    /// The plane at `level` across axis 0, 1 or 2.
    pub fn slice(&self, axis: usize, level: f64, progress: &Progress) -> Result<Slice> {
        let name = AXES.get(axis).ok_or_else(|| Error::input(format!("there is no axis {axis}")))?;
        let model = &self.model().framed(self.bounds_or_all(progress)?);
        if !(model.low()[axis]..=model.high()[axis]).contains(&error::finite("the level", level)?) {
            let help = format!(
                "it goes from {name} = {} to {}",
                text::number(model.low()[axis]),
                text::number(model.high()[axis])
            );
            return Err(Error::input(format!("the plane {name} = {level} misses the model")).with_help(help));
        }
        let [u, v] = in_plane(axis);
        let mut window = model.bounds().grown(0.06 * model.bounds().size()[u].max(model.bounds().size()[v]));
        (window.low[axis], window.high[axis]) = (level, level);
        let pixel = window.size().max() / LONGEST;
        let [width, height] = [u, v].map(|along| (window.size()[along] / pixel).round().max(1.0) as usize);
        let point = |i: usize| {
            window.low
                + Vec3::ith(u, ((i % width) as f64 + 0.5) * pixel)
                + Vec3::ith(v, ((height - i / width) as f64 - 0.5) * pixel)
        };
        let points: Vec<Vec3> = (0..width * height).map(point).collect();
        let (ballots, leaves) = (self.votes(&points, progress)?, self.leaves_at(&points));

        let colour = |i: usize| {
            let (ballot, inside) = (&ballots[i], usize::from(ballots[i].inside));
            let plain = if ballot.ambiguous { AMBIGUOUS[inside] } else { [OUTSIDE, INSIDE][inside] };
            let Some(leaves) = &leaves else { return plain };
            let tinted = if leaves[i].0 == Leaf::Cut && !ballot.ambiguous { mix(plain, CUT, 0.35) } else { plain };
            let is_border = [1, width].iter().any(|&step| i >= step && leaves[i - step].1 != leaves[i].1);
            if is_border { mix(tinted, [0; 3], 0.2) } else { tinted }
        };
        let section = |t: [Vec3; 3]| {
            let (below, above) = polygon::split(&t, |p| p[axis] - level);
            let in_plane = |p: &&Vec3| above.contains(p) || p[axis] == level;
            let ends: Vec<_> = below
                .iter()
                .filter(in_plane)
                .map(|p| ((p[u] - window.low[u]) / pixel, height as f64 - (p[v] - window.low[v]) / pixel))
                .collect();
            <[(f64, f64); 2]>::try_from(ends).ok()
        };
        let area = |count: usize| count as f64 * pixel * pixel;
        Ok(Slice {
            axis,
            window,
            size: (width as u32, height as u32),
            pixels: Arc::new((0..points.len()).map(colour).collect()),
            lines: Arc::new(model.triangles().filter_map(section).collect()),
            shows_tree: leaves.is_some(),
            areas: [
                area(ballots.iter().filter(|b| b.inside).count()),
                area(ballots.iter().filter(|b| b.ambiguous).count()),
            ],
        })
    }
}

impl Slice {
    /// Writes `.png`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        extension(path.as_ref(), "a slice", &["png"])?;
        let size = (LONGEST as u32 + 2 * FRAME.0, self.size.1 + 2 * FRAME.1);
        let (left, mut pixels) = ((size.0 - self.size.0) / 2, vec![[255; 3]; (size.0 * size.1) as usize]);
        for (row, colours) in (FRAME.1..).zip(self.pixels.chunks(self.size.0 as usize)) {
            pixels[(row * size.0 + left) as usize..][..colours.len()].copy_from_slice(colours);
        }
        canvas::save_png(path.as_ref(), size, pixels.into_flattened(), |area| {
            let place = |(x, y): (f64, f64)| (left as i32 + x as i32, FRAME.1 as i32 + y as i32);
            self.lines.iter().try_for_each(|ends| area.draw(&PathElement::new(ends.map(place), BLACK)))?;
            let span = |along: usize| {
                format!(
                    "{} from {} to {}",
                    AXES[along],
                    text::digits(self.window.low[along], 4),
                    text::digits(self.window.high[along], 4)
                )
            };
            let [right, up] = in_plane(self.axis).map(span);
            let title = format!(
                "{} = {}:  {right} (rightwards),  {up} (upwards)",
                AXES[self.axis],
                text::number(self.window.low[self.axis])
            );
            area.draw_text(&title, &TextStyle::from((FONT, 20)), (FRAME.0 as i32, 18))?;
            let kinds = [
                (INSIDE, "inside"),
                (OUTSIDE, "outside"),
                (AMBIGUOUS[1], "ambiguous, in"),
                (AMBIGUOUS[0], "ambiguous, out"),
                ([0; 3], "faces"),
            ];
            let entries = kinds.into_iter().chain(self.shows_tree.then_some((mix(OUTSIDE, CUT, 0.35), "cut leaf")));
            canvas::legend(
                area,
                (FRAME.0 as i32, size.1 as i32 - 38),
                &entries.map(|(colour, name)| (colour, name.into())).collect::<Vec<_>>(),
            )
        })
    }
}

impl fmt::Display for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [inside, ambiguous] = self.areas.map(|area| text::digits(area, 3));
        write!(
            f,
            "slice at {} = {}: an area of {inside} is inside, and {ambiguous} is ambiguous",
            AXES[self.axis],
            text::number(self.window.low[self.axis])
        )
    }
}
