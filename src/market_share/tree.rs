//! A node of the tree: an ascent from its parent's tangents, fixing by reduced costs, and a branch
//! on one site.

use std::sync::Arc;

use super::dual::Dual;
use super::pulls::Pulls;
use super::search::Choice;
use super::tuning::TUNING;
use crate::base::control::Control;
use crate::kernels::sum::rounding_error;
use crate::kernels::{Ordered, pick};
use crate::search::{Count, Effort, Explored, Node, Pace};

pub struct Subproblem {
    pub opened: Vec<usize>,
    pub free: Vec<usize>,
    pub contacts: Arc<[f64]>,
    pub bound: f64,
}

impl Node for Subproblem {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn bytes(&self) -> usize {
        8 * (self.opened.len() + self.free.len() + self.contacts.len())
    }
}

impl Subproblem {
    /// `count` is that of all sites, and `best` the cost to beat.
    pub fn explore(
        self,
        (pulls, count): (&Pulls, Count),
        (best, cutoff): (f64, f64),
        control: &Control,
    ) -> Explored<Self, Choice> {
        let Self { mut opened, free, contacts, bound } = self;
        let mut explored = Explored::new(100 + pulls.weight.len() * (50 + 2 * count.most));
        let Some(count) = count.after(opened.len()) else { return explored };

        // 1. More sites never lose a client, so if all fit, or none, there is nothing to choose.
        if count.most == 0 || free.len() <= count.most {
            opened.extend(free.iter().take(count.most));
            let choice = pulls.choice(opened);
            let error = rounding_error(pulls.weight.len() + pulls.n_sites() + 8);
            explored.cut_off(choice.cost * (1.0 + error));
            return Explored { found: Some(choice), ..explored };
        }

        // 2. Bound it, and try the relaxation's sites as a plan.
        let mut dual = Dual::new(pulls, (&opened, free), count, &contacts, Pace::NODE);
        let target = best + TUNING.overshoot * (best - bound);
        Effort::NODE.climb(cutoff, || {
            explored.work += dual.step(pulls, target);
            Some(dual.ascent.best).filter(|&value| value <= cutoff && !control.should_stop())
        });
        let value = dual.settle(pulls);
        let bound = value.max(bound);
        if bound > cutoff {
            return explored.closed(bound);
        }
        explored.found =
            Some(pulls.choice([&opened[..], &pick(&dual.free, &dual.chosen)].concat()));

        // 3. Fix the sites whose other state cannot beat the cutoff.
        let (penalties, mut undecided) = (count.penalties(&dual.reduced, &dual.chosen), Vec::new());
        let error = rounding_error(pulls.weight.len()) * count.most as f64 * value.abs();
        for (at, &site) in dual.free.iter().enumerate() {
            let otherwise = value + penalties.of_flipping(at, dual.reduced[at]) - error;
            if otherwise > cutoff {
                explored.cut_off(otherwise);
                opened.extend(penalties.is_chosen[at].then_some(site));
            } else {
                undecided.push(at);
            }
        }

        // 4. Branch on the site that is most in doubt.
        let certainty = |&at: &usize| Ordered((dual.shares[at] - TUNING.undecided_share).abs());
        let site = undecided.iter().copied().min_by_key(certainty).map(|at| dual.free[at]);
        let mut free = pick(&dual.free, &undecided);
        free.retain(|&other| Some(other) != site);
        let contacts: Arc<[f64]> = dual.contacts().into();
        let child =
            |opened| Self { opened, free: free.clone(), contacts: Arc::clone(&contacts), bound };
        explored.children.push(child(opened.clone()));
        explored.children.extend(site.map(|site| child([&opened[..], &[site]].concat())));
        explored
    }
}
