//! Shares the logs among threads, and hands out their results in the order of the logs.

use super::results::Journal;
use super::search::FoundLog;
use super::worker::{Done, Worker};
use crate::run::Console;
use lola_build::Error;
use lola_build::internal::threads::spawn_deep;
use std::collections::{BTreeMap, VecDeque};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

/// The findings of each log that waits for its turn may hold a file open. So the threads get no further ahead.
const MOST_WAITING_FINDINGS: usize = 128;
const TIME_BETWEEN_UPDATES: Duration = Duration::from_millis(200);

pub struct Pool<'a> {
    pub worker: &'a Worker<'a>,
    /// By default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// It gets each result as soon as that is known.
    pub journal: Option<&'a Journal>,
}

impl Pool<'_> {
    /// Runs the logs that are not `done` yet, which is by their numbers. `take` gets all results in order.
    pub fn run(
        &self,
        logs: &[FoundLog],
        mut done: BTreeMap<usize, Done>,
        console: &mut Console,
        mut take: impl FnMut(Done, &mut Console) -> Result<ControlFlow<()>, Error>,
    ) -> Result<(), Error> {
        let mut queue = VecDeque::from_iter((0..logs.len()).filter(|number| !done.contains_key(number)));
        let mut progress = Progress::new(logs, &queue);
        let threads =
            self.threads.or(thread::available_parallelism().ok()).map_or(1, usize::from).min(queue.len());
        let is_spooled = self.worker.lists_findings && self.journal.is_none();
        let lead = if is_spooled { threads + MOST_WAITING_FINDINGS } else { logs.len() };
        let (job_sender, job_receiver) = mpsc::channel::<usize>();
        let job_receiver = Mutex::new(job_receiver);
        let next_job = || job_receiver.lock().ok()?.recv().ok();
        let result = thread::scope(|scope| {
            // The threads end when this is dropped, or when nobody takes their results.
            let job_sender = job_sender;
            let (result_sender, results) = mpsc::channel();
            let start = |_| {
                let result_sender = result_sender.clone();
                spawn_deep(scope, move || {
                    while let Some(number) = next_job() {
                        if result_sender.send((number, self.run_one(&logs[number]))).is_err() {
                            break;
                        }
                    }
                })
            };
            // A thread that cannot be started leaves its share to the others.
            let started = (0..threads).map_while(|number| start(number).ok()).count();
            if started == 0 && threads > 0 {
                return Err(Error::environment("cannot start a thread"));
            }
            drop(result_sender);
            for number in 0..logs.len() {
                while let Some(&next) = queue.front().filter(|&&next| next < number + lead) {
                    _ = job_sender.send(next);
                    queue.pop_front();
                }
                let next = loop {
                    if let Some(next) = done.remove(&number) {
                        break next;
                    }
                    progress.show(console);
                    match results.recv_timeout(TIME_BETWEEN_UPDATES) {
                        Ok((finished, result)) => {
                            done.insert(finished, result?);
                            progress.add(finished);
                        }
                        Err(mpsc::RecvTimeoutError::Timeout) => {}
                        Err(mpsc::RecvTimeoutError::Disconnected) => {
                            return Err(Error::environment("the threads have ended before the logs"));
                        }
                    }
                };
                if take(next, console)?.is_break() {
                    break;
                }
            }
            Ok(())
        });
        console.end_progress();
        result
    }

    fn run_one(&self, log: &FoundLog) -> Result<Done, Error> {
        let done = self.worker.run(log, self.journal)?;
        self.journal.map_or(Ok(()), |journal| journal.append(&done.record))?;
        Ok(done)
    }
}

/// How far the logs that are to run have come. Their bytes tell the time that is left better than their number does.
struct Progress {
    /// By the number of a log.
    weights: BTreeMap<usize, u64>,
    whole_weight: u64,
    done_weight: u64,
    done_logs: usize,
    all_logs: usize,
}

impl Progress {
    /// Opening a log costs about as much as reading so many bytes.
    const LEAST_WEIGHT: u64 = 10_000;

    fn new(logs: &[FoundLog], queue: &VecDeque<usize>) -> Self {
        let weight = |log: &FoundLog| {
            let files = lola_log::files_behind(&log.path).into_iter().filter_map(|file| file.metadata().ok());
            Self::LEAST_WEIGHT + files.map(|file| file.len()).sum::<u64>()
        };
        let weights = BTreeMap::from_iter(queue.iter().map(|&number| (number, weight(&logs[number]))));
        let whole_weight = weights.values().sum();
        Self {
            weights,
            whole_weight,
            done_weight: 0,
            done_logs: logs.len() - queue.len(),
            all_logs: logs.len(),
        }
    }

    fn add(&mut self, number: usize) {
        self.done_weight += self.weights[&number];
        self.done_logs += 1;
    }

    fn show(&self, console: &mut Console) {
        console.show_progress(self.done_weight, self.whole_weight);
        console.label_progress(format_args!("{} of {} logs ", self.done_logs, self.all_logs));
    }
}
