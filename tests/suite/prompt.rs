//! The prompt, through a real pseudo-terminal whose screen is emulated.

use portable_pty::{Child, CommandBuilder, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use vt100::Color;

struct Terminal {
    program: Box<dyn Child + Send + Sync>,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
}

impl Terminal {
    fn open(folder: &Path, no_colour: &str, arguments: &[&str]) -> Self {
        let pair = native_pty_system().openpty(PtySize { rows: 100, cols: 120, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_flawlab"));
        command.args(arguments);
        command.cwd(folder);
        command.env("TERM", "xterm");
        command.env("NO_COLOR", no_colour);
        command.env("FLAWLAB_HISTORY", folder.join("kept/history"));
        let (program, mut reader) =
            (pair.slave.spawn_command(command).unwrap(), pair.master.try_clone_reader().unwrap());
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        let mut terminal = Self {
            program,
            keys: pair.master.take_writer().unwrap(),
            output,
            parser: vt100::Parser::new(100.try_into().unwrap(), 120.try_into().unwrap(), 0),
        };
        terminal.press("", "»");
        terminal
    }

    /// Sends the keys, and waits until the screen ends with `expected`.
    #[track_caller]
    fn press(&mut self, keys: &str, expected: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        while !self.text().ends_with(expected) {
            match self.output.recv_timeout(Duration::from_secs(60)) {
                Ok(bytes) => self.parser.process(&bytes),
                Err(_) => panic!("after {keys:?} the screen does not end with {expected:?}:\n{}", self.text()),
            }
        }
    }

    fn text(&self) -> String {
        self.parser.screen().contents().lines().map(str::trim_end).collect::<Vec<_>>().join("\n").trim_end().into()
    }

    /// The colour in the cursor's line, so many columns from the left.
    fn colour(&self, column: u16) -> Color {
        self.parser.screen().cell(self.parser.screen().cursor_position().0, column).unwrap().fgcolor()
    }

    fn leave(mut self) {
        self.keys.write_all(b":quit\r").unwrap();
        assert!(self.program.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.program.kill();
    }
}

const CHAIN: &str =
    "let bar = box([0, 0, 0],\r\t[1, 1, 1])\r    .scale([1, 1, 4]) // longer\r    .translate([0, 0, 1]);\rbar.high";

#[test]
fn a_pasted_chain_works_whether_the_terminal_marks_the_paste_or_not() {
    let folder = tempfile::tempdir().unwrap();
    for keys in [format!("{CHAIN}\r"), format!("\x1b[200~{CHAIN}\x1b[201~\r")] {
        Terminal::open(folder.path(), "", &[]).press(&keys, "\n[1, 1, 5]\n»");
    }
}

#[test]
fn tab_completes_and_hints_are_grey() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("my parts")).unwrap();
    let mut terminal = Terminal::open(folder.path(), "", &[]);
    terminal.press("let cube = box\t[", "» let cube = box([  // box(low, high) -> model");
    assert_eq!(
        [2, 6, 13, 22].map(|column| terminal.colour(column)),
        [Color::Idx(5), Color::Default, Color::Idx(4), Color::Idx(8)]
    );
    terminal.press("0, 0, 0], [1, 2, 3]); cube.save(\"my parts/block.stl\"); 1\r", "\n1\n»");
    terminal.press(
        "read_m\t\"my\t\t, #{ sc\t2 }).vol\t\r",
        "read_model(\"my parts/block.stl\", #{ scale: 2 }).volume\n48.0\n»",
    );
    terminal.press("cu\t.e\t", "» cube.e\nedges    epsilon  explode\n» cube.e");
    terminal.press("d\x1b[C\r", "\n18\n»");
    terminal.leave();

    let mut plain = Terminal::open(folder.path(), "1", &[]);
    plain.press("let a = sqrt(4", "» let a = sqrt(4  // sqrt(x) -> number");
    assert!((0..40).all(|column| plain.colour(column) == Color::Default));
}

#[test]
fn the_history_outlasts_a_kill_and_can_be_searched() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = Terminal::open(folder.path(), "", &[]);
    first.press("[111,\r222].len * 1000\r", "\n2000\n»");
    first.press("3 + 4\r", "\n7\n»");
    drop(first);
    let mut second = Terminal::open(folder.path(), "", &[]);
    second.press("\x1b[A", "» 3 + 4");
    second.press("\x15\x12111\r", "\n2000\n»");
}

#[test]
fn errors_and_ctrl_c_lose_nothing_and_the_saved_session_reruns() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("start.rhai"), "let cube = box([0, 0, 0], [1, 1, 1]);").unwrap();
    std::fs::write(folder.path().join("tools.rhai"), "fn twice(x) { 2 * x }").unwrap();
    let mut terminal = Terminal::open(folder.path(), "", &["run", "start.rhai", "-i"]);
    terminal.press(
        ":lo\tto\t\rimport \"tools\" as tools;\rlet n = twice(3); cube.flipp(); let m = 1;\r",
        "did you mean `flip`?\n»",
    );
    terminal.press("[1,\r", "…");
    terminal.press("\x03", "»");
    terminal.press("let k = 2; print(\"started\"); loop { }\r", "\nstarted");
    terminal.press("\x03", "\ninterrupted\n»");
    terminal.press(":time tools::twice(n) + k\r", " s\n»");
    terminal.press("ans + cube.faces\r", "\n26\n»");
    terminal.press(":vars\r", "from [0, 0, 0] to [1, 1, 1]\n  n     6\n  k     2\n  ans   26\n»");
    terminal.press(":save again\r", "to again.rhai\n»");
    terminal.leave();
    assert_eq!(crate::flawlab(folder.path(), &["run", "again.rhai"]).stdout, "started\n14\n26\n");
}
