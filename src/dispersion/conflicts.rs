//! The graph of the sites that are too near each other. A plan is an independent set of it.

use rayon::prelude::*;

use super::Dispersion;
use crate::base::control::{Budget, Control};
use crate::base::error::Result;
use crate::kernels::{Ordered, largest, pick, positions};

/// A set of sites, a bit each.
#[derive(Clone)]
struct Bits(Vec<u64>);

impl Bits {
    fn of(count: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut words = vec![0; count.div_ceil(64)];
        members.into_iter().for_each(|at| words[at / 64] |= 1 << (at % 64));
        Self(words)
    }

    fn has(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    fn remove(&mut self, at: usize) {
        self.0[at / 64] &= !(1 << (at % 64));
    }

    fn keep(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own &= other);
    }

    fn remove_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own &= !other);
    }

    fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own & !other == 0)
    }

    fn each(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            let rest = |word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
            let words = std::iter::successors(Some(word).filter(|&word| word != 0), rest);
            words.map(move |word| 64 * at + word.trailing_zeros() as usize)
        })
    }
}

pub struct Conflicts {
    /// The sites that are left, and for each those among them within reach, itself included.
    pub sites: Vec<usize>,
    near: Vec<Bits>,
}

impl Conflicts {
    /// Also gives the longest distance that is within `reach`.
    pub fn new(problem: &Dispersion, reach: f64, control: &Control) -> Result<(Self, f64)> {
        let count = problem.n_sites();
        let row = |site: usize| {
            control.proceed()?;
            let distances: Vec<f64> = (0..count).map(|other| problem.apart(site, other)).collect();
            let near = positions(count, |other| other != site && distances[other] <= reach);
            let longest = largest(pick(&distances, &near));
            Ok((Bits::of(count, near.into_iter().chain([site])), longest))
        };
        let rows: Vec<(Bits, f64)> = (0..count).into_par_iter().map(row).collect::<Result<_>>()?;
        let (near, longest): (_, Vec<f64>) = rows.into_iter().unzip();
        Ok((Self { sites: (0..count).collect(), near }, largest(longest)))
    }

    /// The graph that is left once `required` are chosen, without the sites that a neighbour can
    /// replace in any plan. `None` if the required sites conflict.
    // Under further rules: a neighbour may not be free to take a site's place.
    pub fn reduced(self, required: &[usize], budget: &mut Budget) -> Result<Option<Self>> {
        let count = self.sites.len();
        let mut left = Bits::of(count, 0..count);
        for &site in required {
            if !left.has(site) {
                return Ok(None);
            }
            left.remove_all(&self.near[site]);
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for site in 0..count {
                if !left.has(site) {
                    continue;
                }
                budget.control.proceed()?;
                let mut own = self.near[site].clone();
                own.keep(&left);
                for other in own.each().filter(|&other| other != site) {
                    if own.is_within(&self.near[other]) {
                        left.remove(other);
                        has_changed = true;
                    }
                    budget.spend(4 + own.0.len() / 4);
                }
            }
        }
        let sites: Vec<usize> = left.each().collect();
        let row = |&site: &usize| {
            Bits::of(sites.len(), (0..sites.len()).filter(|&at| self.near[site].has(sites[at])))
        };
        budget.spend(sites.len().pow(2));
        Ok(Some(Self { near: sites.iter().map(row).collect(), sites }))
    }

    pub fn is_independent(&self, chosen: &[usize]) -> bool {
        chosen
            .iter()
            .all(|&at| chosen.iter().all(|&other| at == other || !self.near[at].has(other)))
    }

    /// Maximal cliques that hold every edge between them. `None` if they pass `most` entries.
    pub fn covering_cliques(
        &self,
        most: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Vec<usize>>>> {
        let (mut bare, mut cliques, mut entries) = (self.near.clone(), Vec::new(), 0);
        (0..bare.len()).for_each(|at| bare[at].remove(at));
        for seed in 0..bare.len() {
            while bare[seed].each().next().is_some() {
                budget.control.proceed()?;
                // The next member is the one with the most edges to the clique that no other has.
                let mut fresh = vec![0; bare.len()];
                let clique = self.grown(seed, |last, candidates| {
                    candidates.iter().for_each(|&at| fresh[at] += usize::from(bare[last].has(at)));
                    budget.spend(4 * candidates.len());
                    candidates.iter().copied().max_by_key(|&at| fresh[at])
                });
                let members = Bits::of(bare.len(), clique.iter().copied());
                clique.iter().for_each(|&at| bare[at].remove_all(&members));
                entries += clique.len();
                if entries > most {
                    return Ok(None);
                }
                cliques.push(clique);
            }
        }
        Ok(Some(cliques))
    }

    /// Maximal cliques in which the fractions `x` add up to more than `most`.
    pub fn heavy_cliques(&self, x: &[f64], most: f64) -> Vec<Vec<usize>> {
        let heaviest =
            |_, candidates: &[usize]| candidates.iter().copied().max_by_key(|&at| Ordered(x[at]));
        let mut cliques: Vec<Vec<usize>> = (0..x.len())
            .filter(|&seed| x[seed] > most - 1.0)
            .map(|seed| self.grown(seed, heaviest))
            .filter(|clique| clique.iter().map(|&at| x[at]).sum::<f64>() > most)
            .collect();
        cliques.sort_unstable();
        cliques.dedup();
        cliques
    }

    /// The sorted clique that `choose(newest member, candidates)` leads to.
    fn grown(
        &self,
        seed: usize,
        mut choose: impl FnMut(usize, &[usize]) -> Option<usize>,
    ) -> Vec<usize> {
        let (mut clique, mut next) = (Vec::new(), Some(seed));
        let mut candidates: Vec<usize> = self.near[seed].each().collect();
        while let Some(member) = next {
            clique.push(member);
            candidates.retain(|&at| at != member && self.near[member].has(at));
            next = choose(member, &candidates);
        }
        clique.sort_unstable();
        clique
    }
}
