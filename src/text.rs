//! How numbers, points and names appear in summaries and messages.

use nalgebra::Vector3;

/// `value` to six significant digits, with no trailing zeros.
pub fn number(value: f64) -> String {
    digits(value, 6)
}

/// `value` to `significant` digits, with no trailing zeros.
pub fn digits(value: f64, significant: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return format!("{}", value + 0.0);
    }
    let rounded: f64 = format!("{value:.*e}", significant - 1).parse().unwrap_or(value);
    if (1e-4..1e7).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// A relative error in per cent, to two digits.
pub fn percent(share: f64) -> String {
    format!("{} %", digits(100.0 * share, 2))
}

/// A value with its relative error, and no digit beyond the first that the error leaves in doubt.
pub fn with_error(value: f64, error: f64) -> String {
    /// Six digits show nothing of a smaller error.
    const UNSEEN: f64 = 1e-6;
    if error < UNSEEN || value == 0.0 || !value.is_finite() {
        return number(value);
    }
    let significant = 1.0 + value.abs().log10().floor() - (error * value.abs()).log10().floor();
    format!("{} ± {}", digits(value, significant.clamp(1.0, 6.0) as usize), percent(error))
}

/// The same with an absolute error, for a value whose zero is a convention.
pub fn with_margin(value: f64, margin: f64) -> String {
    if !margin.is_normal() || margin < 1e-6 * value.abs() {
        return number(value);
    }
    let place = 10f64.powf(margin.log10().floor());
    format!("{} ± {}", number((value / place).round() * place + 0.0), digits(margin, 2))
}

/// A point as a script would write it. Round-off beside the largest coordinate shows as 0.
pub fn point(p: &Vector3<f64>) -> String {
    let noise = 1e-10 * p.amax();
    let [x, y, z] = [p.x, p.y, p.z].map(|c| number(if c.abs() < noise && noise.is_finite() { 0.0 } else { c }));
    format!("[{x}, {y}, {z}]")
}

/// A number with no digits far finer than `step`.
pub fn to_step(value: f64, step: f64) -> String {
    let place = 10f64.powf(step.log10().floor());
    digits(if place.is_normal() { (value / place).round() * place } else { value }, 12)
}

/// The same for a point.
pub fn rounded_point(p: &Vector3<f64>, step: f64) -> String {
    let [x, y, z] = [p.x, p.y, p.z].map(|c| to_step(c, step));
    format!("[{x}, {y}, {z}]")
}

/// A unit vector along a line, to three decimals, with its greatest component positive.
pub fn direction(unit: &Vector3<f64>) -> String {
    rounded_point(&(unit * unit[unit.iamax()].signum()), 1.5e-3)
}

/// A count with its noun: `1 face`, `12,000 faces`, `2 vertices`.
pub fn count(n: usize, noun: &str) -> String {
    let plain = n.to_string();
    let mut grouped = String::new();
    for (i, digit) in plain.chars().enumerate() {
        if i > 0 && (plain.len() - i).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    let endings = [("vertex", "vertices"), ("leaf", "leaves"), ("body", "bodies"), ("ty", "ties"), ("ch", "ches")];
    let irregular = endings.iter().find_map(|(one, many)| Some(format!("{}{many}", noun.strip_suffix(one)?)));
    let noun = if n == 1 { noun.to_string() } else { irregular.unwrap_or_else(|| format!("{noun}s")) };
    format!("{grouped} {noun}")
}

/// Text as a string that a script can hold.
pub fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// An amount of memory.
pub fn bytes(n: f64) -> String {
    if n >= 1e9 { format!("{} GB", digits(n / 1e9, 3)) } else { format!("{} MB", digits(n / 1e6, 3)) }
}

/// The one of `known` that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let score = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let part = name.len().min(candidate.len()) >= 3 && (candidate.contains(&name) || name.contains(&candidate));
        strsim::normalized_damerau_levenshtein(&name, &candidate) + if part { 0.3 } else { 0.0 }
    };
    let scored = known.into_iter().map(|candidate| (score(candidate), candidate));
    scored.filter(|(score, _)| *score >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1))).map(|best| best.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_counts_and_suggestions_read_well() {
        assert_eq!([number(0.1 + 0.2), number(-0.0), number(1.5400612e-5)], ["0.3", "0", "1.54006e-5"]);
        assert_eq!([count(1, "face"), count(1234567, "free vertex")], ["1 face", "1,234,567 free vertices"]);
        assert_eq!(nearest("poison", ["young", "poisson"]), Some("poisson"));
        assert_eq!(nearest("zebra", ["young", "poisson"]), None);
    }
}
