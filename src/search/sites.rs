//! Which sites may be open together: the test of a search's move, and a relaxation's choice.
//!
//! With the clients priced out, each site has a reduced cost, and the best choice under a count
//! takes the most negative ones. That is exact, in time linear in the number of sites.

use crate::kernels::{Ordered, least, pick};
use crate::model::SiteRules;

/// The site rules as the engines ask them, on the sites of one instance.
#[derive(Clone)]
pub struct SiteLimits {
    required: Vec<bool>,
    /// Of all open sites, the required ones included.
    pub count: Count,
}

impl SiteLimits {
    pub fn new(rules: &SiteRules, n_sites: usize) -> Self {
        Self {
            required: rules.required_mask(n_sites),
            count: Count::at_most(rules.most_open(n_sites)),
        }
    }

    /// For a region of which up to `most` sites may open.
    pub fn restricted(&self, sites: &[usize], most: usize) -> Self {
        Self { required: pick(&self.required, sites), count: Count::at_most(most.min(sites.len())) }
    }

    /// Whether no move may close the site, even in a swap.
    #[inline]
    pub fn is_required(&self, site: usize) -> bool {
        self.required[site]
    }

    /// Whether the site may close, with none opening in its place.
    #[inline]
    pub fn may_drop(&self, site: usize, n_open: usize) -> bool {
        !self.required[site] && n_open > self.count.fewest
    }
}

/// How many sites may be open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count {
    pub fewest: usize,
    pub most: usize,
}

impl Count {
    pub fn at_most(most: usize) -> Self {
        Self { fewest: 0, most }
    }

    pub fn allows(self, n_open: usize) -> bool {
        (self.fewest..=self.most).contains(&n_open)
    }

    /// Whether a site may open, with none closing in its place.
    #[inline]
    pub fn may_add(self, n_open: usize) -> bool {
        n_open < self.most
    }

    /// What is left for the other sites once `n_open` are open. `None` if those are too many.
    pub fn after(self, n_open: usize) -> Option<Self> {
        Some(Self {
            fewest: self.fewest.saturating_sub(n_open),
            most: self.most.checked_sub(n_open)?,
        })
    }

    /// Fills `chosen` with the positions whose `reduced` costs have the least sum, in no order.
    /// The first of equals wins. There must be enough sites for the count.
    pub fn choose(self, reduced: &[f64], chosen: &mut Vec<usize>) {
        chosen.clear();
        chosen.extend((0..reduced.len()).filter(|&at| reduced[at] < 0.0));
        let count = chosen.len().clamp(self.fewest, self.most);
        if chosen.len() < count {
            chosen.extend((0..reduced.len()).filter(|&at| reduced[at] >= 0.0));
        }
        if chosen.len() > count {
            chosen.select_nth_unstable_by_key(count, |&at| (Ordered(reduced[at]), at));
            chosen.truncate(count);
        }
    }

    /// What it would cost to go against the choice that [`choose`](Self::choose) made.
    pub fn penalties(self, reduced: &[f64], chosen: &[usize]) -> Penalties {
        let mut is_chosen = vec![false; reduced.len()];
        chosen.iter().for_each(|&at| is_chosen[at] = true);
        let dearest = chosen.iter().map(|&at| reduced[at]).fold(f64::NEG_INFINITY, f64::max);
        let next = least((0..reduced.len()).filter(|&at| !is_chosen[at]).map(|at| reduced[at]));
        Penalties {
            is_chosen,
            entering: if chosen.len() > self.fewest { next.min(0.0) } else { next },
            leaving: if self.may_add(chosen.len()) { dearest.max(0.0) } else { dearest },
        }
    }
}

/// How far the least sum rises if one site is forced the other way. Infinite if it cannot be.
pub struct Penalties {
    pub is_chosen: Vec<bool>,
    /// The reduced cost of the site that would take a chosen one's place, or zero for none,
    entering: f64,
    /// and of the site that would give up its place.
    leaving: f64,
}

impl Penalties {
    /// For opening the site if it is not chosen, and for closing it if it is.
    pub fn of_flipping(&self, at: usize, reduced: f64) -> f64 {
        if self.is_chosen[at] { self.entering - reduced } else { reduced - self.leaving }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::control::Control;

    #[test]
    fn the_choice_and_its_penalties_agree_with_enumeration() {
        let (mut random, mut chosen) = (Control::default().random(0), Vec::new());
        for _ in 0..2000 {
            let n_sites = random.random_range(0..7);
            let reduced: Vec<f64> =
                (0..n_sites).map(|_| random.random_range(-4..5).into()).collect();
            let fewest = random.random_range(0..=n_sites);
            let count = Count { fewest, most: random.random_range(fewest..9) };
            let least_sum = |test: &dyn Fn(u32) -> bool| {
                let sum = |set: u32| {
                    (0..n_sites).filter(move |at| set >> at & 1 == 1).map(|at| reduced[at]).sum()
                };
                let allowed = |&set: &u32| count.allows(set.count_ones() as usize) && test(set);
                least((0..1 << n_sites).filter(allowed).map(sum))
            };
            count.choose(&reduced, &mut chosen);
            let sum: f64 = pick(&reduced, &chosen).iter().sum();
            assert!(count.allows(chosen.len()) && sum == least_sum(&|_| true));
            let penalties = count.penalties(&reduced, &chosen);
            for (at, &own) in reduced.iter().enumerate() {
                let flipped = least_sum(&|set| (set >> at & 1 == 1) != chosen.contains(&at));
                assert_eq!(sum + penalties.of_flipping(at, own), flipped);
            }
        }
    }

    #[test]
    fn open_sites_use_up_the_count() {
        let count = Count { fewest: 2, most: 3 };
        assert_eq!(count.after(1), Some(Count { fewest: 1, most: 2 }));
        assert_eq!((count.after(3), count.after(4)), (Some(Count::at_most(0)), None));
    }
}
