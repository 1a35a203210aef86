//! The `flawlab` program.

fn main() -> std::process::ExitCode {
    flawlab::run_command_line()
}
