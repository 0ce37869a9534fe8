//! The command line on a PC, for both programs.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

pub type Out = io::StdoutLock<'static>;
type Printer = fn(&mut Out) -> io::Result<()>;

pub fn run(usage: &str, print_findings: Printer, print_samples: Printer) -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let mut out = io::stdout().lock();
    let written = match arguments.as_slice() {
        [] => print_findings(&mut out),
        [flag] if flag == "--csv" => print_samples(&mut out),
        [flag] if flag == "--help" || flag == "-h" => writeln!(out, "{usage}"),
        _ => {
            eprintln!("error: unexpected arguments {arguments:?}\n{usage}");
            return ExitCode::from(2);
        }
    };
    match written {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            eprintln!("error: cannot write the output: {cause}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
