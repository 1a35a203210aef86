//! Opens a file in the user's browser.

use crate::formats::expand_home;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

/// Starts a program with its arguments, split as a shell would split them. The file takes the place of a `%s`, or
/// else comes last. No shell reads its name.
fn start(command_line: &str, file: &Path) -> bool {
    // A program's own path may hold spaces, and on Windows backslashes.
    let words = if expand_home(Path::new(command_line)).is_file() {
        vec![command_line.into()]
    } else {
        shell_words::split(command_line).unwrap_or_default()
    };
    let Some((program, arguments)) = words.split_first() else { return false };
    let program = expand_home(Path::new(program));
    if arguments.is_empty() {
        // On macOS this may be the name of an application.
        return open::with_detached(file, program.to_string_lossy()).is_ok();
    }

    let mut command = Command::new(program);
    for argument in arguments {
        let parts: Vec<OsString> = argument.split("%s").map(OsString::from).collect();
        command.arg(parts.join(file.as_os_str()));
    }
    if !arguments.iter().any(|argument| argument.contains("%s")) {
        command.arg(file);
    }
    // Ctrl-C at the prompt must not close the browser.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let Ok(mut browser) = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn() else {
        return false;
    };
    // Someone has to collect its exit status. Without a thread for that, the system does when flawlab ends.
    let _ = std::thread::Builder::new().spawn(move || browser.wait());
    true
}

/// Whether a browser was started. Without a desktop none is tried, since one for the terminal would take it over.
pub fn open(file: &Path) -> bool {
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_desktop =
        cfg!(any(windows, target_os = "macos")) || ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"].iter().any(is_set);
    match std::env::var("BROWSER") {
        // By custom it may be a list, as PATH is. But a colon may also be a part of an argument.
        Ok(given) if !given.is_empty() => {
            start(&given, file) || std::env::split_paths(&given).any(|one| start(&one.to_string_lossy(), file))
        }
        _ => has_desktop && open::that_detached(file).is_ok(),
    }
}
