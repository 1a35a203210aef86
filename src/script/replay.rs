//! Turns what has succeeded at the prompt into a script that runs from a file.

use super::tokens::{self, Token};
use crate::text::quoted;
use std::path::Path;

/// Statements that have succeeded.
pub struct Step {
    /// All but `value`, each with its semicolon.
    pub code: String,
    /// The last statement, if it made `ans`, and whether that was printed.
    pub value: Option<(String, bool)>,
}

/// Whether a path in quotes leads to the same place from any folder.
fn is_anchored(quoted_path: &str) -> bool {
    quoted_path.starts_with("\"/") || quoted_path.starts_with("\"~/")
}

/// The code of a script in `folder`, with its imports and `script_dir()` leading there from the working directory.
pub fn anchored(code: &str, folder: &Path) -> String {
    let (all, mut text) = (tokens::code(code), code.to_string());
    for i in (0..all.len()).rev().filter(|_| !folder.as_os_str().is_empty()) {
        match &all[i..] {
            [import, name, ..] if import.text == "import" && name.text.starts_with('"') && !is_anchored(name.text) => {
                text.replace_range(
                    name.start..=name.start,
                    quoted(&format!("{}/", folder.display())).strip_suffix('"').unwrap_or_default(),
                );
            }
            [call, _, close, ..] if (call.text, close.text) == ("script_dir", ")") => {
                text.replace_range(call.start..close.end(), &quoted(&folder.display().to_string()));
            }
            _ => {}
        }
    }
    text
}

/// A file may define a function only once, so earlier definitions become comments.
fn with_last_definitions(script: &str) -> String {
    let (code, mut text, mut seen) = (tokens::code(script), script.to_string(), std::collections::HashSet::new());
    for statement in tokens::statements(&code).into_iter().rev() {
        let [Token { text: "fn", start, .. }, name, rest @ .., last] = statement else { continue };
        if !seen.insert((
            name.text,
            rest.iter().take_while(|token| token.text != ")").filter(|token| token.kind == tokens::Kind::Word).count(),
        )) {
            let earlier = script[*start..last.end()].replace('\n', "\n// ");
            text.replace_range(
                *start..last.end(),
                &format!("// The later definition holds here too, in place of:\n// {earlier}\n"),
            );
        }
    }
    text
}

/// The steps, with a `print` for each value that was shown, and with `ans` where a later one uses it.
pub fn script(steps: &[Step]) -> String {
    let (mut lines, mut wanted) = (Vec::new(), false);
    for Step { code, value } in steps.iter().rev() {
        let last = match value {
            Some((value, true)) if wanted => format!("let ans = {value};\nprint(ans);"),
            Some((value, false)) if wanted => format!("let ans = {value};"),
            Some((value, true)) => format!("print({value});"),
            Some((value, false)) => format!("{value};"),
            None => String::new(),
        };
        let uses = |text: &str| tokens::code(text).iter().any(|token| token.text == "ans");
        wanted = uses(code) || value.as_ref().map_or(wanted, |value| uses(&value.0));
        lines.extend([last, code.trim().into()]);
    }
    with_last_definitions(
        &lines.into_iter().rev().filter(|line| !line.is_empty()).map(|line| line + "\n").collect::<String>(),
    )
}
