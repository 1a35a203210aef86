//! Opens a file in the user's browser.

use std::path::Path;

/// Whether a browser was started. Without a desktop none is tried, since one for the terminal would take it over.
pub fn open(path: &Path) -> bool {
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_desktop =
        cfg!(any(windows, target_os = "macos")) || ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"].iter().any(is_set);
    match std::env::var("BROWSER") {
        Ok(browser) if !browser.is_empty() => open::with_detached(path, browser).is_ok(),
        _ => has_desktop && open::that_detached(path).is_ok(),
    }
}
