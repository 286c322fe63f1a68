//! A round's annealing: from the best plan and from the relaxation's, on a core of the sites.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::annealing::Annealing;
use super::choice::Choice;
use super::instance::Instance;
use super::proof::Guide;
use super::start::sample;
use super::tuning::TUNING;
use crate::base::control::{Control, Random};
use crate::location::FacilityLocation;
use crate::search::Round;

pub struct Lanes<'a> {
    pub problem: &'a FacilityLocation,
    /// Each client's nearest site.
    pub homes: Vec<usize>,
    pub random: Random,
    /// The work that each lane has not yet used.
    pub saved: usize,
}

impl Lanes<'_> {
    /// The sites that each lane ends with, for `work` in all.
    pub fn search(
        &mut self,
        best: &Choice,
        guide: &Guide,
        work: usize,
        round: &Round,
    ) -> Vec<Vec<usize>> {
        let seeds = [(); TUNING.searches].map(|()| Random::seed_from_u64(self.random.random()));
        let (size, is_proving) = (guide.whole.size(), work < 2 * round.work);
        self.saved += work / TUNING.searches;
        if is_proving && size > TUNING.large_size && self.saved < TUNING.passes_to_repay * size {
            return Vec::new();
        }
        let work = std::mem::take(&mut self.saved);
        let Some(core) = self.core(best, guide, round.control) else { return Vec::new() };
        let anneal = |(lane, seed): (usize, Random)| {
            let is_fresh = lane == 1 && !guide.ranking.is_empty();
            let start =
                core.own(if is_fresh { &guide.ranking[..guide.n_open] } else { &best.open });
            let work = work.max(TUNING.fewest_search_passes * core.size());
            Annealing::new(&core, &start, seed).run(&mut round.budget(work))
        };
        seeds.into_par_iter().enumerate().map(anneal).collect()
    }

    /// The instance to search: the most promising sites, and a fresh sample of the others.
    fn core(&mut self, best: &Choice, guide: &Guide, control: &Control) -> Option<Arc<Instance>> {
        let count = (TUNING.core_per_open * best.open.len()).max(TUNING.least_core);
        if guide.whole.sites.len() <= 2 * count {
            return Some(Arc::clone(&guide.whole));
        }
        // Under further rules: the core may lack a site that one of them calls for.
        let promising = guide.ranking.iter().take(count).copied().collect();
        let sites = sample(self.problem, &self.homes, best, promising, count / 2, &mut self.random);
        Instance::new(self.problem, sites, best, TUNING.depth, control).ok().map(Arc::new)
    }
}
