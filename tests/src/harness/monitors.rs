//! A set of compiled monitors, and running those that are not timed.

use super::c;
use super::compile::{self, Build};
use super::feed::Feed;
use super::subject::subject;
use super::wire::{self, Report};
use crate::reference::{self, Verdict};
use crate::{Scratch, Spec, Trace};
use lola_build::internal::emit::Options;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// How many monitors share a program. A crate is one job for rustc's front end, so several use the cores better.
pub(super) const SPECS_IN_A_PROGRAM: usize = 25;

/// The compiled monitors of some specs. Timed ones take [`Self::drive`] and [`Self::check_calls`], and the
/// others [`Self::run`] and [`Self::check`].
pub struct Monitors<'a> {
    pub(super) scratch: Scratch,
    /// The main file of each program.
    sources: Vec<PathBuf>,
    pub(super) specs: &'a [Spec],
}

impl<'a> Monitors<'a> {
    /// Compiles the monitors in `target/scratch/NAME`. No two tests may use one `name`.
    pub fn build(name: &str, specs: &'a [Spec], build: Build) -> Self {
        let options = Options { ghost: build.ghost, parallel: build.parallel };
        Self::build_from(name, specs, build, |index, spec| {
            spec.emit(options)
                .unwrap_or_else(|error| panic!("spec {index} is refused:\n{}\n{error}", spec.text))
        })
    }

    /// As [`Self::build`], with `code` giving the generated text of each spec.
    pub fn build_from(
        name: &str,
        specs: &'a [Spec],
        build: Build,
        code: impl Fn(usize, &Spec) -> String,
    ) -> Self {
        let scratch = Scratch::new(name);
        let mut sources = Vec::new();
        for (program, chunk) in specs.chunks(SPECS_IN_A_PROGRAM).enumerate() {
            let mut main = [include_str!("driver.rs.in"), include_str!("timed.rs.in")].concat();
            let mut subjects = String::new();
            for (index, spec) in (program * SPECS_IN_A_PROGRAM..).zip(chunk) {
                scratch.write(&format!("specs/{index}.lola"), &spec.text);
                scratch.write(&format!("specs/{index}.rs"), code(index, spec));
                main += &subject(index, spec);
                subjects += &format!("spec_{index}::run, ");
            }
            main += &format!("const SUBJECTS: &[fn(&mut Wire)] = &[{subjects}];\n");
            let file = format!("program_{program}.rs");
            scratch.write(&file, main);
            sources.push(scratch.dir.join(file));
        }
        compile::programs(name, &sources, build);
        Self { scratch, sources, specs }
    }

    /// As [`Self::build`], but a C program drives them through their headers. It needs gcc.
    pub fn build_for_c(name: &str, specs: &'a [Spec]) -> Self {
        let scratch = Scratch::new(name);
        let programs = specs.chunks(SPECS_IN_A_PROGRAM).enumerate();
        let sources =
            programs.map(|(number, chunk)| c::driver(&scratch, number * SPECS_IN_A_PROGRAM, chunk)).collect();
        Self { scratch, sources, specs }
    }

    /// What monitor number `index` reports on `trace`, `finish` included.
    pub fn run(&self, index: usize, trace: &Trace, feeds: &[Feed]) -> Vec<Verdict> {
        self.exchange(index, trace, feeds).verdicts
    }

    /// Whether stepping through `trace` gives the reference's verdicts.
    pub fn agrees(&self, index: usize, trace: &Trace) -> bool {
        self.run(index, trace, &[Feed::Step(trace.len())]) == reference::verdicts(&self.specs[index], trace)
    }

    /// `size_of::<Monitor>()`.
    pub fn size(&self, index: usize) -> usize {
        let request = wire::request(index % SPECS_IN_A_PROGRAM, 0, &Trace::new(), &[]);
        wire::reply(
            &self.specs[index],
            &self.ask(index, &request, || self.save_trace(index, &Trace::new(), &[]))[..8],
        )
        .size
    }

    /// Panics unless the monitor agrees with the reference in each of the `ways` to feed it `trace`.
    /// Returns the reference's verdicts.
    pub fn check(&self, index: usize, trace: &Trace, ways: &[Vec<Feed>]) -> Vec<Verdict> {
        let spec = &self.specs[index];
        let evaluation = reference::evaluate(spec, trace);
        let all = evaluation.verdicts(spec);
        for feeds in ways {
            let scanned = feeds.iter().flat_map(|feed| vec![matches!(feed, Feed::Scan(_)); feed.length()]);
            let expected = all.iter().zip(scanned.chain(std::iter::repeat(false)));
            let expected = expected.filter(|(verdict, scanned)| !(*scanned && verdict.is_quiet()));
            let expected: Vec<&Verdict> = expected.map(|(verdict, _)| verdict).collect();
            let Report { verdicts: mut found, standings, .. } = self.exchange(index, trace, feeds);
            found.iter_mut().for_each(|verdict| evaluation.regroup(spec, verdict));
            for at in 0..expected.len().max(found.len()) {
                let expected = expected.get(at).copied();
                let found = found.get(at);
                assert!(
                    expected == found,
                    "{}\nexpected {expected:?}\n   found {found:?}",
                    self.save_trace(index, trace, feeds)
                );
            }
            for (steps, found) in standings {
                let expected = evaluation.standing(spec, steps);
                assert!(
                    expected == found,
                    "{}\nafter {steps} steps\nexpected {expected:?}\n   found {found:?}",
                    self.save_trace(index, trace, feeds)
                );
            }
        }
        all
    }

    fn exchange(&self, index: usize, trace: &Trace, feeds: &[Feed]) -> Report {
        assert_eq!(
            feeds.iter().map(|feed| feed.length()).sum::<usize>(),
            trace.len(),
            "feeds cover the trace"
        );
        let request =
            wire::request(index % SPECS_IN_A_PROGRAM, self.specs[index].inputs().count(), trace, feeds);
        wire::reply(&self.specs[index], &self.ask(index, &request, || self.save_trace(index, trace, feeds)))
    }

    /// The reply of monitor number `index` to `request`. `describe` names the case if the program fails.
    pub(super) fn ask(&self, index: usize, request: &[u8], describe: impl Fn() -> String) -> Vec<u8> {
        let mut command = Command::new(compile::program_of(&self.sources[index / SPECS_IN_A_PROGRAM]));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().expect("the monitors' binary");
        child.stdin.take().expect("a pipe").write_all(request).expect("the binary reads its request");
        let output = child.wait_with_output().expect("the binary's reply");
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{}\n{}: {stderr}", describe(), output.status);
        output.stdout
    }

    /// Saves the trace of a failure beside its spec, and describes both.
    fn save_trace(&self, index: usize, trace: &Trace, feeds: &[Feed]) -> String {
        let spec = &self.specs[index];
        self.scratch.write(&format!("specs/{index}.csv"), spec.csv(trace));
        let text: String = spec.text.chars().take(4000).collect();
        format!("{}/specs/{index}.{{lola,rs,csv}}, fed as {feeds:?}:\n{text}", self.scratch.dir.display())
    }
}
