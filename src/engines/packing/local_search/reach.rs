//! Choosing a site to open: one that the relaxation favours, and that leaves no one out of reach.

use rand::RngExt;

use super::Guide;
use super::state::{State, candidates};
use crate::base::control::Random;
use crate::engines::packing::instance::{CLOSED, Link};
use crate::kernels::Ordered;
use crate::kernels::index_set::choose;

impl State {
    /// The members of `site` that must be served and that no other open site reaches.
    pub(super) fn dependants(&mut self, site: usize) -> Vec<u32> {
        let instance = &*self.instance;
        let mut depends = |&client: &u32| {
            let elsewhere = |link: &Link| {
                link.level <= self.level[link.other as usize] && link.other as usize != site
            };
            let row = candidates(instance, &self.reaching, client);
            instance.clients[client as usize].penalty.is_infinite() && {
                let found = row.iter().position(elsewhere);
                self.work += 3 + found.unwrap_or(row.len());
                found.is_none()
            }
        };
        self.members[site].iter().copied().filter(|client| depends(client)).collect()
    }

    /// A closed site for `client` and a level, the most promising of a few. It reaches all the
    /// `dependants` but for the number `spared`.
    pub(super) fn closed_site(
        &mut self,
        client: u32,
        dependants: &[u32],
        spared: usize,
        guide: &Guide,
    ) -> Option<(usize, u32)> {
        let instance = &*self.instance;
        let row = &instance.rows[choose(dependants, &mut self.random).unwrap_or(client) as usize];
        let near = if instance.has_travel {
            4 + 2 * self.level.len() / self.open.len().max(1)
        } else {
            row.len()
        };
        let (row, mut best) = (&row[..near.min(row.len())], None);
        let (mut wanted, mut needs) = (1 << self.random.random_range(1..4), Vec::new());
        for _ in 0..2 * row.len().min(32) {
            let link = choose(row, &mut self.random)?;
            let regrets = &guide.regrets[link.other as usize];
            self.work += 10;
            if self.level[link.other as usize] != CLOSED {
                continue;
            }
            needs.clear();
            needs.push(link.level);
            for &dependant in dependants {
                let row = &instance.rows[dependant as usize];
                needs.push(
                    row.iter()
                        .find(|own| own.other == link.other)
                        .map_or(u32::MAX, |own| own.level),
                );
                self.work += row.len() / 2;
            }
            needs.sort_unstable();
            let lowest = needs[needs.len().saturating_sub(1 + spared)].max(link.level);
            if lowest == u32::MAX {
                continue;
            }
            let level = promising_level(regrets, lowest, &mut self.random);
            let found = (Ordered(regrets[level as usize]), link.other as usize, level);
            best = Some(best.map_or(found, |best: (Ordered, usize, u32)| best.min(found)));
            wanted -= 1;
            if wanted == 0 {
                break;
            }
        }
        best.map(|(_, site, level)| (site, level))
    }
}

/// The better of two random levels from `lowest` up.
pub fn promising_level(regrets: &[f64], lowest: u32, random: &mut Random) -> u32 {
    let pair = [(); 2].map(|()| random.random_range(lowest..regrets.len() as u32));
    std::cmp::min_by_key(pair[0], pair[1], |&level| Ordered(regrets[level as usize]))
}
