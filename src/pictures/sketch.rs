//! A plot in characters, for the terminal: lines in Braille dots, and a marker for each point.

use super::Plot;
use std::fmt;

const WIDTH: usize = 64;
const HEIGHT: usize = 16;
const MARKERS: [char; 7] = ['●', '■', '▲', '◆', '○', '□', '△'];

impl fmt::Display for Plot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each character has 2 × 4 dots.
        let dot = |(x, y): (f64, f64)| {
            ((x * (2 * WIDTH - 1) as f64).round() as usize, ((1.0 - y) * (4 * HEIGHT - 1) as f64).round() as usize)
        };
        let (mut dots, mut marks) = ([[0u32; WIDTH]; HEIGHT], [[None; WIDTH]; HEIGHT]);
        for ((_, points), marker) in self.lines.iter().zip(MARKERS.iter().cycle()) {
            for (pair, t) in points.windows(2).flat_map(|pair| (0..=200).map(move |k| (pair, f64::from(k) / 200.0))) {
                let (x, y) = dot((pair[0].0 + (pair[1].0 - pair[0].0) * t, pair[0].1 + (pair[1].1 - pair[0].1) * t));
                dots[y / 4][x / 2] |= [[1, 8], [2, 16], [4, 32], [64, 128]][y % 4][x % 2];
            }
            let marked = points.iter().filter(|_| points.len() <= WIDTH / 2).map(|&point| dot(point));
            marked.for_each(|(x, y)| marks[y / 4][x / 2] = Some(*marker));
        }
        let [across, up] = &self.axes;
        let margin = up.ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0);
        self.title.iter().chain([&up.label]).try_for_each(|text| writeln!(f, "{text}"))?;
        for row in 0..HEIGHT {
            let tick = up.ticks.iter().find(|tick| dot((0.0, tick.0)).1 / 4 == row);
            let cell = |x: usize| {
                marks[row][x].or(char::from_u32(0x2800 + dots[row][x]).filter(|_| dots[row][x] != 0)).unwrap_or(' ')
            };
            let cells: String = (0..WIDTH).map(cell).collect();
            writeln!(
                f,
                "{:>margin$} {}{}",
                tick.map_or("", |tick| &tick.1),
                if tick.is_some() { '┤' } else { '│' },
                cells.trim_end()
            )?;
        }
        let (mut rule, mut texts) = (vec!['─'; WIDTH], String::new());
        for (share, text) in &across.ticks {
            let (x, start) =
                (dot((*share, 0.0)).0 / 2, (margin + 2 + dot((*share, 0.0)).0 / 2).saturating_sub(text.len() / 2));
            if start > texts.len() {
                rule[x] = '┬';
                texts = format!("{texts:start$}{text}");
            }
        }
        write!(f, "{:margin$} └{}\n{texts}  {}", "", String::from_iter(rule), across.label)?;
        let named = self.lines.iter().zip(MARKERS.iter().cycle()).filter(|(line, _)| !line.0.is_empty());
        named.into_iter().try_for_each(|(line, marker)| write!(f, "\n{:margin$}  {marker} {}", "", line.0))
    }
}
