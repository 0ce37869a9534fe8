//! Shares a list of jobs among a few threads, each with a deep stack.

use crate::diagnostic::Error;
use std::sync::atomic::{AtomicUsize, Ordering};

const MOST_THREADS: usize = 8;

/// Does `work` for each job, and returns the results in the jobs' order. Each of up to `threads`
/// threads first makes itself a state with `prepare`. Call it inside [`super::with_deep_stack`].
pub fn map<Job: Sync, State, Done: Send>(
    jobs: &[Job],
    threads: usize,
    prepare: impl Fn() -> Result<State, Error> + Sync,
    work: impl Fn(&mut State, &Job) -> Result<Done, Error> + Sync,
) -> Result<Vec<Done>, Error> {
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        let mut state = prepare()?;
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let taken = numbers.map_while(|number| Some((number, jobs.get(number)?)));
        Ok(taken.map(|(number, job)| (number, work(&mut state, job))).collect::<Vec<_>>())
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut done = std::thread::scope(|scope| {
        let helpers = (1..threads.min(cores).min(MOST_THREADS)).map(|_| super::spawn_deep(scope, take_jobs));
        // A thread that cannot be started leaves its share to the others.
        let helpers: Vec<_> = helpers.flatten().collect();
        let mut done = take_jobs()?;
        for helper in helpers {
            done.extend(super::join(helper)?);
        }
        Ok::<_, Error>(done)
    })?;
    done.sort_by_key(|(number, _)| *number);
    done.into_iter().map(|(_, result)| result).collect()
}
