//! The limits past which a spec is refused. They keep every stage quick and its stack bounded.

use crate::error::Error;
use std::thread::{self, Scope, ScopedJoinHandle};

/// Bytes of a spec's text, as UTF-8.
pub const TEXT_BYTES: usize = 4 << 20;
/// Inputs, outputs, triggers and assumptions together.
pub const STREAMS: usize = 20_000;
/// Levels of brackets, of `if`s, and of prefix operators and powers, each counted on its own.
pub const NESTING: usize = 200;
/// The magnitude of an offset.
pub const OFFSET: i64 = 1_000_000;
/// Bytes of monitor state, unless `Config::max_state_bytes` says otherwise.
pub const STATE_BYTES: u64 = 16 << 20;

/// Runs `work` on a stack that holds the deepest expression within the limits, whatever the
/// caller's stack is. Every stage recurses over expressions, so each entry point goes through here.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    thread::scope(|scope| {
        let started = spawn_deep(scope, work);
        join(started.map_err(|cause| Error::environment(format!("cannot start a thread: {cause}")))?)
    })
}

pub(crate) fn spawn_deep<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, work)
}

pub(crate) fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
