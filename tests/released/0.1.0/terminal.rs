//! The environment variables that matter only at a terminal.

use super::flawlab;
use std::ffi::{CStr, c_char, c_int};
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::Command;

// A crate for this could change its interface, and this file cannot follow.
unsafe extern "C" {
    fn unlockpt(descriptor: c_int) -> c_int;
    fn ptsname_r(descriptor: c_int, name: *mut c_char, length: usize) -> c_int;
}

/// Keeps the terminal from becoming that of the tests, which its closing would then hang up.
const O_NOCTTY: c_int = 0o400;

/// The user's end of a new terminal, and the program's.
fn terminal() -> (File, File) {
    let open = |path: &str| File::options().read(true).write(true).custom_flags(O_NOCTTY).open(path).unwrap();
    let user = open("/dev/ptmx");
    let mut name = [0_u8; 64];
    // SAFETY: the descriptor is open, and the buffer has the length that is given.
    unsafe {
        assert_eq!(unlockpt(user.as_raw_fd()), 0);
        assert_eq!(ptsname_r(user.as_raw_fd(), name.as_mut_ptr().cast(), name.len()), 0);
    }
    let program = open(CStr::from_bytes_until_nul(&name).unwrap().to_str().unwrap());
    (user, program)
}

fn type_a_line(command: &mut Command) {
    let (mut user, program) = terminal();
    user.write_all(b"6 * 7\n:quit\n").unwrap();
    // At a dumb terminal the prompt reads plain lines, and asks the terminal nothing.
    let output = command.env("TERM", "dumb").stdin(program).output().unwrap();
    assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("42"), "{output:?}");
}

#[test]
fn the_history_is_in_the_data_folder_unless_flawlab_history_says_otherwise() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    let prompt = || {
        let mut command = flawlab(at, &[]);
        command.env("HOME", at).env_remove("XDG_DATA_HOME");
        command
    };
    let has_line = |file: &Path| fs::read_to_string(file).is_ok_and(|history| history.contains("6 * 7"));
    let default = at.join(".local/share/flawlab/history");

    type_a_line(prompt().env("FLAWLAB_HISTORY", ""));
    type_a_line(prompt().env("FLAWLAB_HISTORY", at.join("own")));
    assert!(has_line(&at.join("own")) && !default.exists());
    type_a_line(prompt().env_remove("FLAWLAB_HISTORY"));
    assert!(has_line(&default));
}

#[test]
fn no_color_turns_the_colours_off() {
    let folder = tempfile::tempdir().unwrap();
    for (value, is_coloured) in [("", true), ("1", false)] {
        let (mut user, program) = terminal();
        let mut command = flawlab(folder.path(), &["eval", "--quiet", "nonsense()"]);
        let mut child = command.env("NO_COLOR", value).env("TERM", "xterm").stderr(program).spawn().unwrap();
        // It holds the program's end open, and reading ends only once that is closed, with an error.
        drop(command);
        let mut shown = Vec::new();
        let _ = user.read_to_end(&mut shown);
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert!(!shown.is_empty());
        assert_eq!(shown.contains(&0x1b), is_coloured, "{}", String::from_utf8_lossy(&shown));
    }
}
