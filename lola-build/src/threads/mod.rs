//! Threads with stacks that are deep enough for any spec.

pub mod workers;

use crate::diagnostic::Error;
use std::thread::{self, Scope, ScopedJoinHandle};

/// Runs `work` on a stack that holds the deepest expression within the limits, whatever the
/// caller's stack is. Every stage recurses over expressions, so each entry point goes through here.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    thread::scope(|scope| {
        let started = spawn_deep(scope, work);
        join(started.map_err(|cause| Error::environment(format!("cannot start a thread: {cause}")))?)
    })
}

/// Starts a thread with such a stack.
pub fn spawn_deep<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, work)
}

fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
