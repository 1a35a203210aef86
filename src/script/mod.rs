//! The script language: Rhai with flawlab's values, help and diagnostics. Nothing else imports `rhai`.

mod assist;
mod bindings;
mod call;
mod catalogue;
mod closures;
mod diagnostics;
mod help;
mod lints;
mod names;
mod numbers;
mod params;
mod prompt;
mod provenance;
mod replay;
mod session;
pub mod tokens;
mod values;

pub use assist::Completion;
pub use diagnostics::Diagnostic;
pub use help::{definitions, help, reference};
pub use names::Names;
pub use prompt::Prompt;
pub use session::{Console, Session};

#[cfg(test)]
mod tests;
