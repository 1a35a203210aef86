//! The script language: Rhai with flawlab's values, help and diagnostics. Nothing else imports `rhai`.

mod assist;
mod bindings;
mod builtins;
mod call;
mod catalogue;
mod closures;
mod diagnostics;
mod glossary;
mod habits;
mod help;
mod json;
mod lints;
mod memory;
mod names;
mod numbers;
mod params;
mod prompt;
mod provenance;
mod ranges;
mod replay;
mod search;
mod session;
mod sorting;
mod switches;
pub mod tokens;
mod values;

pub use assist::Completion;
pub use diagnostics::Diagnostic;
pub use help::{definitions, help, reference};
pub use names::Names;
pub use prompt::Prompt;
pub use session::{Console, Session, read_standard_input};

#[cfg(test)]
mod tests;
