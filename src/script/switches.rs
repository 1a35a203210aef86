//! Makes `switch` take 3.0 for 3, as `==` does.
//!
//! Rhai finds a case by a hash that includes the type, and has no hook there. So the code is changed before it is
//! compiled: whole numbers among the cases lose their point, and the subject passes through an operator that does the
//! same to its value. That operator must fit into the six letters of `switch`, so that errors keep their places.

use super::tokens::{self, Kind, Token};
use rhai::{Dynamic, Engine, LexError};
use std::borrow::Cow;

/// No script has these characters in its code, so they can be short for the keyword and the operator.
const KEYWORD_SIGN: &str = "\u{1}";
const OPERATOR_SIGN: &str = "\u{2}";

/// With a space in its name, no script can call it.
const OPERATOR: &str = "switch on";

fn exactly_whole(x: f64) -> Option<i64> {
    super::values::whole(x).filter(|&n| n as f64 == x)
}

fn with_whole_numbers(mut value: Dynamic) -> Dynamic {
    if let Some(n) = value.as_float().ok().and_then(exactly_whole) {
        return n.into();
    }
    if let Ok(mut items) = value.as_array_mut() {
        for item in items.iter_mut() {
            *item = with_whole_numbers(item.take());
        }
    }
    value
}

/// The tokens of the case whose `=>` follows `before`, without its guard.
fn case<'t, 'a>(before: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let mut depth = 0;
    let separator = before.iter().rposition(|token| {
        let is_separator = depth == 0 && [",", "{", "}"].contains(&token.text);
        depth += token.nesting();
        is_separator
    });
    let guarded = &before[separator.map_or(0, |at| at + 1)..];
    guarded.split(|token| token.text == "if").next().unwrap_or_default()
}

/// The code as Rhai is to compile it.
pub fn rewritten(text: &str) -> Cow<'_, str> {
    if !text.contains("switch") {
        return text.into();
    }
    let code = tokens::code(text);
    let mut changes = Vec::new();
    for (i, token) in code.iter().enumerate() {
        if token.text == "switch" {
            // An operator needs something on its left.
            changes.push((token, format!("{KEYWORD_SIGN} 0 {OPERATOR_SIGN}")));
        } else if token.text == "=>" {
            for number in case(&code[..i]).iter().filter(|token| token.kind == Kind::Number) {
                let whole = number.text.replace('_', "").parse().ok().and_then(exactly_whole);
                changes.extend(whole.map(|n| (number, n.to_string())));
            }
        }
    }
    changes.sort_by_key(|(token, _)| token.start);
    changes.dedup_by_key(|(token, _)| token.start);
    let mut changed = text.to_string();
    for (token, replacement) in changes.into_iter().rev() {
        changed.replace_range(token.start..token.end(), &format!("{replacement:0$}", token.text.len()));
    }
    changed.into()
}

pub fn register(engine: &mut Engine) {
    // It binds more loosely than any other, and so takes the whole subject. At 1, Rhai would not see it.
    engine.register_custom_operator(OPERATOR, 2).expect("Rhai has no symbol with a space");
    engine.register_fn(OPERATOR, |_: i64, subject: Dynamic| with_whole_numbers(subject));
    // Rhai marks the hook as volatile by calling it deprecated.
    #[allow(deprecated)]
    engine.on_parse_token(|token, _, _| {
        let rhai::Token::LexError(error) = &token else { return token };
        match &**error {
            LexError::UnexpectedInput(sign) if sign == KEYWORD_SIGN => rhai::Token::Switch,
            LexError::UnexpectedInput(sign) if sign == OPERATOR_SIGN => rhai::Token::Custom(Box::new(OPERATOR.into())),
            _ => token,
        }
    });
}
