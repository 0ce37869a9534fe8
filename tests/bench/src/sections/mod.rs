//! The parts of the benchmark. Each measures one thing and returns its tables.

#[cfg(feature = "arrays")]
mod arrays;
#[cfg(feature = "untimed")]
mod handwritten;
#[cfg(feature = "timed")]
mod instances;
#[cfg(feature = "untimed")]
mod offsets;
#[cfg(feature = "untimed")]
mod parallel;
#[cfg(feature = "untimed")]
mod peers;
#[cfg(feature = "requirements")]
mod requirements;
#[cfg(feature = "untimed")]
mod ring;
#[cfg(feature = "shapes")]
mod shapes;
#[cfg(feature = "untimed")]
mod size;
#[cfg(feature = "temporal")]
mod temporal;
mod timed;
#[cfg(feature = "untimed")]
mod tool;

use crate::setup::{Report, Setup};
use anyhow::Result;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Section {
    /// `step` and `scan` against Copilot, rtlola2rust and the RTLola interpreter
    Peers,
    /// Specs of common shapes against Copilot and a direct loop; SHAPES=a,b builds only those
    Shapes,
    /// Temporal operators at several bounds, and against Copilot's library and R2U2
    Temporal,
    /// `step` against monitors written by hand
    Handwritten,
    /// Timed specs against monitors written by hand, rtlola2rust and the RTLola interpreter
    Timed,
    /// Twenty requirements against a monitor written by hand, against polling, and among 200 others
    Requirements,
    /// 16 instances against 1,024, and against the RTLola interpreter
    Instances,
    /// Arrays of 4,096 elements against loops written by hand
    Arrays,
    /// Offsets of 100 against offsets of 100,000
    Offsets,
    /// `Config::parallel` against one thread
    Parallel,
    /// `lola_core::Ring` against heapless's history buffer
    Ring,
    /// The size of each `Monitor`
    Size,
    /// The time to compile a spec
    Compile,
    /// The time to prove a monitor
    Proof,
}

impl Section {
    pub fn run(self, setup: &Setup) -> Result<Report> {
        #[cfg(feature = "shapes")]
        crate::shapes::use_default_vectors();
        match self {
            #[cfg(feature = "shapes")]
            Self::Shapes => shapes::run(setup),
            #[cfg(feature = "temporal")]
            Self::Temporal => temporal::run(setup),
            #[cfg(feature = "timed")]
            Self::Timed => timed::run(setup),
            #[cfg(feature = "timed")]
            Self::Instances => instances::run(setup),
            #[cfg(feature = "requirements")]
            Self::Requirements => requirements::run(setup),
            #[cfg(feature = "arrays")]
            Self::Arrays => arrays::run(setup),
            _ => self.run_untimed(setup),
        }
    }

    fn left_out(self) -> Result<Report> {
        anyhow::bail!("this build lacks the feature for {self:?}")
    }

    #[cfg(not(feature = "untimed"))]
    fn run_untimed(self, _: &Setup) -> Result<Report> {
        self.left_out()
    }

    #[cfg(feature = "untimed")]
    fn run_untimed(self, setup: &Setup) -> Result<Report> {
        let table = match self {
            Self::Peers => return peers::run(setup),
            Self::Shapes
            | Self::Temporal
            | Self::Timed
            | Self::Requirements
            | Self::Instances
            | Self::Arrays => {
                return self.left_out();
            }
            Self::Handwritten => handwritten::run(setup)?,
            Self::Offsets => offsets::run(setup)?,
            Self::Parallel => parallel::run(setup)?,
            Self::Ring => ring::run(setup)?,
            Self::Size => size::run()?,
            Self::Compile => tool::compile(setup)?,
            Self::Proof => tool::proof(setup)?,
        };
        Ok(Report { tables: vec![table], chart: None })
    }
}

/// Each section fails if its monitors disagree or a size is off. The times are not looked at.
#[cfg(feature = "untimed")]
#[test]
fn monitors_agree_and_the_page_has_a_place_for_each_table() -> Result<()> {
    use Section::{
        Arrays, Handwritten, Instances, Offsets, Parallel, Peers, Requirements, Ring, Shapes, Size, Temporal,
        Timed,
    };
    let events = 20_000;
    let traces = crate::traces::Traces { events, logs: Vec::new() };
    let setup = Setup {
        events,
        traces,
        rounds: 1,
        copilot: None,
        #[cfg(feature = "r2u2")]
        c2po: None,
        optimised_tool: None,
        unoptimised_tool: None,
    };
    let page = std::fs::read_to_string(format!("{}/performance.md", crate::DOCS))?;
    let run = move || {
        for section in [
            Peers,
            Shapes,
            Temporal,
            Handwritten,
            Timed,
            Requirements,
            Instances,
            Arrays,
            Offsets,
            Parallel,
            Ring,
            Size,
        ] {
            for table in section.run(&setup)?.tables {
                crate::document::replace(&page, table.name, "")?;
            }
        }
        Ok(())
    };
    // Unoptimised code keeps many copies of a 400 kB monitor on the stack.
    std::thread::Builder::new().stack_size(64 << 20).spawn(run)?.join().expect("no section panics")
}
