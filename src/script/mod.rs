//! The script language: Rhai with flawlab's values, help and diagnostics. Nothing else imports `rhai`.

mod bindings;
mod call;
mod catalogue;
mod closures;
mod diagnostics;
mod help;
mod lints;
mod numbers;
mod params;
mod session;
mod values;

pub use diagnostics::Diagnostic;
pub use help::reference;
pub use session::{Console, Session};
