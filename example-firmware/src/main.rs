//! Flies a simulated flight under the monitor and prints its alarms.

mod pc;

fn main() -> std::process::ExitCode {
    pc::main()
}
