//! The bound: distances at which no `n_open` sites are independent, by a program over cliques.

use super::Dispersion;
use super::conflicts::Conflicts;
use super::outset::Spread;
use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::engines::program::Prover;
use crate::kernels::granularity::Granularity;
use crate::kernels::lp::{LinearProgram, Row, ones};
use crate::search::Incumbent;

pub struct Proof<'a> {
    problem: &'a Dispersion,
    /// No plan has a greater least distance.
    pub bound: f64,
    /// The share of the gap that the next question tries to close, and the work that it gets.
    stride: f64,
    patience: usize,
    question: Option<Question>,
    is_too_large: bool,
}

/// Are there enough sites that are all more than `reach` apart?
struct Question {
    reach: f64,
    /// The bound, if there are not.
    longest: f64,
    conflicts: Conflicts,
    prover: Prover,
    spent: usize,
}

impl<'a> Proof<'a> {
    pub fn new(problem: &'a Dispersion, bound: f64) -> Self {
        let is_too_large = problem.n_sites() > TUNING.most_proved_sites;
        Self {
            problem,
            bound,
            stride: 0.5,
            patience: TUNING.first_work,
            question: None,
            is_too_large,
        }
    }

    pub fn can_rise(&self) -> bool {
        !self.is_too_large
    }

    /// Works for a while, and improves `best` with any plan that it meets.
    pub fn step(&mut self, best: &mut Spread, budget: &mut Budget) -> Result<()> {
        let Some(mut question) = self.question.take().filter(|own| own.reach >= best.distance)
        else {
            return self.ask(best, budget);
        };

        // 1. The program counts sites negatively, and one too few is as good as none.
        let required = self.problem.rules.required();
        let (wanted, before) = (self.problem.n_open - required.len(), budget.spent());
        let (Question { conflicts, prover, .. }, too_few) = (&mut question, 1.0 - wanted as f64);
        let mut found = None;
        budget.lend(TUNING.step_work, |budget| {
            prover.solve_root(too_few, budget, |x| {
                if x.iter().sum::<f64>() < wanted as f64 - TUNING.ample_shortfall {
                    return Vec::new();
                }
                let cliques = conflicts.heavy_cliques(x, 1.0 + TUNING.least_violation);
                cliques.into_iter().map(|clique| Row::at_most(ones(clique), 1.0)).collect()
            });
            prover.branch(too_few, budget, |chosen| {
                let count = conflicts.is_independent(&chosen).then_some(chosen.len())?;
                found = (count >= wanted).then_some(chosen).or(found.take());
                // One plan settles the question, so the tree may drop all else.
                Some(if count >= wanted { -(conflicts.sites.len() as f64) } else { too_few })
            });
        });
        question.spent += (budget.spent() - before).max(TUNING.step_work / 100);

        // 2. A plan or a proof settles it. Otherwise it goes on, or gives way to an easier one.
        if let Some(chosen) = found {
            let open: Vec<usize> = chosen.iter().map(|&at| question.conflicts.sites[at]).collect();
            best.offer(self.problem.filled(&open, budget.control)?);
        } else if question.prover.bound() >= too_few {
            self.bound = question.longest;
            let is_quick = question.spent < self.patience / 2;
            self.stride = if is_quick { (1.5 * self.stride).min(1.0) } else { self.stride };
        } else if !question.prover.can_rise()
            || question.spent > self.patience && !self.is_near(best)
        {
            self.is_too_large = self.is_near(best) || self.stride < TUNING.least_proving_stride;
            (self.stride, self.patience) = (self.stride / 2.0, self.patience.saturating_mul(2));
        } else {
            self.question = Some(question);
        }
        Ok(())
    }

    /// Whether one question may as well close the whole gap, since any other is as hard.
    fn is_near(&self, best: &Spread) -> bool {
        self.bound <= (1.0 + TUNING.near_gap) * best.distance
    }

    fn ask(&mut self, best: &Spread, budget: &mut Budget) -> Result<()> {
        let left = if self.is_near(best) { 0.0 } else { 1.0 - self.stride };
        let reach = best.distance + left * (self.bound - best.distance);
        let reach = reach.min(self.bound.next_down()).max(best.distance);
        let (conflicts, longest) = Conflicts::new(self.problem, reach, budget.control)?;
        budget.spend(TUNING.measuring_work * self.problem.n_sites().pow(2));
        let Some(conflicts) = conflicts.reduced(self.problem.rules.required(), budget)? else {
            self.bound = longest;
            return Ok(());
        };
        let Some(cliques) = conflicts.covering_cliques(TUNING.most_entries, budget)? else {
            self.is_too_large = true;
            return Ok(());
        };
        let (mut program, count) = (LinearProgram::default(), conflicts.sites.len());
        if count + self.problem.rules.required().len() < self.problem.n_open {
            self.bound = longest;
            return Ok(());
        }
        (0..count).for_each(|_| _ = program.variable(-1.0));
        cliques.into_iter().for_each(|clique| program.at_most(ones(clique), 1.0));
        let prover = Prover::new(program, count, Granularity::of([1.0].into_iter())).cutting();
        self.question = Some(Question { reach, longest, conflicts, prover, spent: 0 });
        Ok(())
    }
}
