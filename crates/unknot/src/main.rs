//! The `unknot` command.

fn main() -> std::process::ExitCode {
    unknot::run_command(std::env::args_os()).into()
}
