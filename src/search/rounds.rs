//! The loop of every `auto` method: rounds of counted work, until there is a reason to stop.
//!
//! Threads exchange results only between rounds, so their number and timing change nothing.

use super::{Goal, Standing, tuning};
use crate::base::control::{Budget, Control, Stop};
use crate::base::error::Result;

tuning! {
    /// A search has stalled when the later half of its work narrowed the gap by no more than this.
    worthwhile_gain: f64 = 1e-3,
    /// A smaller instance counts as this size, so that its rounds are worth their overhead.
    least_size: usize = 100,
    /// The first rounds take this many passes over the instance, so that easy ones end soon.
    shortest_passes: usize = 10,
    /// Later rounds take the work so far over this, so that little is done after a proof.
    growth_divisor: usize = 3,
    /// Rounds grow to this many passes, after which the lanes would learn too late of each other,
    longest_passes: usize = 150,
    /// or to this work, if it is more.
    longest_work: usize = 60_000_000,
    /// No stall is declared before this many passes,
    patient_passes: usize = 30_000,
    /// held within this range of work, so that a run without a deadline takes seconds,
    patient_work: std::ops::Range<usize> = 50_000_000..1_200_000_000,
    /// but never before this many, however large the instance.
    fewest_passes: usize = 300,
    /// What is kept of an adaptive share after a round in which the bound stood still.
    share_decay: f64 = 0.8,
}

/// What a family of problems supplies to [`run`].
pub trait Engine {
    fn standing(&self) -> Standing;

    /// Searches and proves. A stop may come as an error, and must leave the standing true.
    fn round(&mut self, round: &Round) -> Result<()>;

    /// A reason of its own to stop after `done` work. It goes before all others.
    fn own_stop(&self, _done: usize) -> Option<Stop> {
        None
    }
}

pub fn run(
    engine: &mut impl Engine,
    goal: Goal,
    schedule: Schedule,
    control: &Control,
) -> Result<Stop> {
    let mut round = Round { control, work: 0, done: 0, last_gain: 0 };
    let (mut gaps, mut standing) = (Gaps::default(), engine.standing());
    loop {
        // 1. Stop at a proof, at the gap asked for, at the deadline, or when the engine says so.
        let stop = goal.review(standing, control);
        if let Some(stop) = engine.own_stop(round.done).or(stop) {
            return Ok(stop);
        }

        // 2. Without a deadline, stop once the gap no longer narrows.
        let is_narrowing = gaps.note(round.done, goal.gap(standing));
        if !is_narrowing && !control.has_deadline() && round.done >= schedule.patience() {
            return Ok(Stop::Stall);
        }

        // 3. Search and prove.
        round.work = schedule.work_after(round.done);
        if let Err(error) = engine.round(&round) {
            let stop = control.stop_for(error)?;
            return Ok(goal.review(engine.standing(), control).unwrap_or(stop));
        }

        // 4. Count the work, and note when the plan last improved.
        round.done = round.done.saturating_add(round.work);
        let before = std::mem::replace(&mut standing, engine.standing());
        if standing.cost < before.cost {
            round.last_gain = round.done;
        }
    }
}

/// How much work the rounds get, and how much must be done before a stall.
#[derive(Clone, Copy)]
pub enum Schedule {
    /// For searches that go on where they left off. `size` is the work of one pass.
    Resuming { size: usize },
    /// For searches that start over: each round has `growth` times the work of the last.
    Restarting { first: usize, growth: usize, patience: usize },
}

impl Schedule {
    fn work_after(self, done: usize) -> usize {
        match self {
            Self::Resuming { size } => {
                let size = size.max(TUNING.least_size);
                let longest = (TUNING.longest_passes * size).max(TUNING.longest_work);
                (done / TUNING.growth_divisor).clamp(TUNING.shortest_passes * size, longest)
            }
            Self::Restarting { first, growth, .. } => {
                done.saturating_mul(growth - 1).saturating_add(first)
            }
        }
    }

    fn patience(self) -> usize {
        match self {
            Self::Resuming { size } => (TUNING.patient_passes * size)
                .clamp(TUNING.patient_work.start, TUNING.patient_work.end)
                .max(TUNING.fewest_passes * size),
            Self::Restarting { patience, .. } => patience,
        }
    }
}

/// The work done and the gap left, before each round.
#[derive(Default)]
struct Gaps(Vec<(usize, f64)>);

impl Gaps {
    /// Says whether the later half of the work was worth its while.
    fn note(&mut self, done: usize, gap: f64) -> bool {
        self.0.push((done, gap));
        let halfway = self.0.iter().rfind(|&&(work, _)| work <= done / 2);
        halfway.is_some_and(|&(_, before)| before - gap > TUNING.worthwhile_gain)
    }
}

pub struct Round<'a> {
    pub control: &'a Control,
    /// The work for each of two lanes.
    pub work: usize,
    /// The work of the earlier rounds, and of those up to the last better plan.
    pub done: usize,
    last_gain: usize,
}

impl<'a> Round<'a> {
    /// Whether the plan has stood for more than half of the work, and so is likely the best.
    pub fn is_settled(&self) -> bool {
        self.done > 2 * self.last_gain
    }

    pub fn budget(&self, work: usize) -> Budget<'a> {
        Budget::new(self.control, work)
    }

    /// Gives the bound its `share` of both lanes' work, and beside it the search the rest.
    pub fn side_by_side<P: Send, S: Send>(
        &self,
        share: f64,
        prove: impl FnOnce(&mut Budget) -> P + Send,
        search: impl FnOnce(usize) -> S + Send,
    ) -> (P, S) {
        let proving = (2.0 * self.work as f64 * share) as usize;
        rayon::join(|| prove(&mut self.budget(proving)), || search(2 * self.work - proving))
    }
}

/// The share of a lane that goes to a bound. It shrinks while the bound stands still.
#[derive(Clone, Copy)]
pub struct AdaptiveShare {
    pub now: f64,
    pub when_rising: f64,
    pub least: f64,
}

impl AdaptiveShare {
    pub fn of(self, work: usize) -> usize {
        (work as f64 * self.now) as usize
    }

    pub fn adapt(&mut self, has_risen: bool) {
        let shrunk = (TUNING.share_decay * self.now).max(self.least);
        self.now = if has_risen { self.when_rising } else { shrunk };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::Error;
    use crate::kernels::granularity::Granularity;

    /// Goes through its costs and bounds, one a round, and stays at the last.
    #[derive(Default)]
    struct Scripted {
        script: Vec<(f64, f64)>,
        failure: Option<Error>,
        work: Vec<usize>,
        settled: Vec<bool>,
    }

    impl Engine for Scripted {
        fn standing(&self) -> Standing {
            let (cost, bound) = self.script[self.work.len().min(self.script.len() - 1)];
            Standing { cost, bound }
        }

        fn round(&mut self, round: &Round) -> Result<()> {
            self.work.push(round.work);
            self.settled.push(round.is_settled());
            self.failure.take().map_or(Ok(()), Err)
        }
    }

    const DOUBLING: Schedule = Schedule::Restarting { first: 1, growth: 2, patience: 10 };
    const NONE: f64 = f64::INFINITY;

    impl Scripted {
        fn new(script: &[(f64, f64)]) -> Self {
            Self { script: script.to_vec(), ..Self::default() }
        }

        fn run(&mut self, control: &Control) -> Result<Stop> {
            run(self, Goal::least_cost(Granularity::NONE), DOUBLING, control)
        }
    }

    #[test]
    fn it_stops_at_the_first_reason() {
        let ending = |script: &[(f64, f64)], control: Control| {
            let mut engine = Scripted::new(script);
            (engine.run(&control).unwrap(), engine.work.len())
        };
        let closing = [(NONE, 0.0), (10.0, 5.0), (10.0, 9.5), (10.0, 10.0)];
        assert_eq!(ending(&closing, Control::default()), (Stop::Proof, 3));
        assert_eq!(ending(&closing, Control::new(0, None, 0.1)), (Stop::Gap, 2));
        assert_eq!(ending(&closing, Control::new(0, Some(0.0), 0.0)), (Stop::TimeLimit, 0));
        assert_eq!(ending(&[(NONE, 0.0), (NONE, NONE)], Control::default()), (Stop::Proof, 1));
        assert_eq!(ending(&[(NONE, 0.0)], Control::default()), (Stop::Stall, 4));
    }

    #[test]
    fn a_narrowing_gap_or_a_deadline_puts_off_a_stall() {
        let mut narrowing = Scripted::new(&[9.0, 8.0, 7.0, 6.0, 5.0, 4.0].map(|cost| (cost, 1.0)));
        assert_eq!(narrowing.run(&Control::default()).unwrap(), Stop::Stall);
        assert_eq!(narrowing.work, [1, 2, 4, 8, 16, 32]);
        let mut late = Scripted::new(&[vec![(2.0, 1.0); 9], vec![(2.0, 2.0)]].concat());
        assert_eq!(late.run(&Control::new(0, Some(1e9), 0.0)).unwrap(), Stop::Proof);
    }

    #[test]
    fn a_plan_settles_once_it_has_stood_for_half_the_work() {
        let mut engine = Scripted::new(&[(9.0, 1.0), (9.0, 1.0), (8.0, 1.0)]);
        engine.run(&Control::default()).unwrap();
        assert_eq!(engine.settled, [false, true, false, true]);
    }

    #[test]
    fn want_of_memory_is_a_stop_and_a_fault_is_an_error() {
        let failing = |error| Scripted { failure: Some(error), ..Scripted::new(&[(2.0, 1.0)]) };
        let control = Control::default();
        assert_eq!(failing(Error::TooLarge(String::new())).run(&control).unwrap(), Stop::Memory);
        assert!(failing(Error::Internal(String::new())).run(&control).is_err());
    }

    #[test]
    fn the_lanes_share_all_the_work() {
        let round = Round { control: &Control::default(), work: 50, done: 0, last_gain: 0 };
        assert_eq!(round.side_by_side(0.25, |budget| budget.left(), |work| work), (25, 75));
    }
}
