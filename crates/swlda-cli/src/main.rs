//! The `swlda` command.

fn main() -> std::process::ExitCode {
    swlda_cli::main(std::env::args_os()).into()
}
