//! Lines 2 to 10 of Algorithm 1: disjoint sets of sites, each open to at least 1 in the linear
//! program, pay for the stations.

use crate::base::control::Control;
use crate::base::error::Result;
use crate::cover::{Built, SetCover};
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, positions};

/// The opening that a client may lose to the inaccuracy of the interior-point solver.
const ACCURACY: f64 = 1e-6;

pub struct Clusters<'a> {
    cover: &'a SetCover,
    built: &'a Built,
    opening: &'a [f64],
    /// For each row, the nearest sites that add up to one station.
    support: Lists,
    /// The clusters of the required sites come first, and then one for each of these rows.
    centres: Vec<usize>,
    of_row: Vec<usize>,
    of_site: Vec<Option<usize>>,
}

impl<'a> Clusters<'a> {
    pub fn new(
        cover: &'a SetCover,
        built: &'a Built,
        opening: &'a [f64],
        control: &Control,
    ) -> Result<Self> {
        let in_range = &built.instance.columns_of;
        let distance = |row: usize, site: u32| {
            Ordered(cover.distances.between(built.clients[row], site as usize))
        };
        let support = Lists::build(in_range.len(), control, |row, sites| {
            let noise = ACCURACY / in_range[row].len() as f64;
            let used = |&site: &usize| opening[site] > noise && has_seats(cover, site);
            sites.extend(in_range.of(row).filter(used).map(|site| site as u32));
            sites.sort_by_cached_key(|&site| distance(row, site));
            let mut total = 0.0;
            sites.retain(|&site| {
                let wanted = total < 1.0 - ACCURACY;
                total += opening[site as usize];
                wanted
            });
        })?;
        let mut of_site = vec![None; cover.radius.len()];
        cover.rules.required().iter().zip(0..).for_each(|(&site, at)| of_site[site] = Some(at));
        let mut order: Vec<usize> = (0..support.len()).collect();
        order.sort_by_cached_key(|&row| support[row].last().map(|&site| distance(row, site)));
        let (mut centres, mut of_row) = (Vec::new(), vec![0; support.len()]);
        for row in order {
            let forced =
                |&site: &usize| built.instance.columns[site].forced && has_seats(cover, site);
            let mut shared = in_range.of(row).filter(forced).chain(support.of(row));
            of_row[row] = shared.find_map(|site| of_site[site]).unwrap_or_else(|| {
                let cluster = cover.rules.required().len() + centres.len();
                support.of(row).for_each(|site| of_site[site] = Some(cluster));
                centres.push(row);
                cluster
            });
        }
        Ok(Self { cover, built, opening, support, centres, of_row, of_site })
    }

    /// The sorted sites to open, and the multiple of the radius within which they serve on a metric.
    pub fn stations(&self, control: &Control) -> Result<(Vec<usize>, f64)> {
        let (mut open, stretch) = match self.cover.max_clients {
            None => self.one_each(),
            Some(_) => (self.whole_part_of_each(), 7.0),
        };
        open.sort_unstable();
        open.dedup();
        self.reach_everyone(&mut open, control)?;
        Ok((open, stretch))
    }

    /// The site nearest to each centre, of those no dearer than any in its cluster. In the paper's
    /// setting that is the centre itself.
    fn one_each(&self) -> (Vec<usize>, f64) {
        let (mut open, mut stretch) = (self.cover.rules.required().to_vec(), 2.0);
        let cost = |site: usize| Ordered(self.cover.opening_cost[site]);
        for &row in &self.centres {
            let cheapest = self.support.of(row).map(cost).min();
            let in_range = self.built.instance.columns_of.of(row);
            let paid = in_range.filter(|&site| cheapest.is_none_or(|most| cost(site) <= most));
            let (distance, site) =
                paid.map(|site| (self.distance(row, site), site)).min().expect("it is in range");
            open.push(site);
            if distance.0 > 0.0 {
                stretch = 3.0;
            }
        }
        (open, stretch)
    }

    /// Every other used site joins the cluster of its nearest client. A cluster that is then open
    /// to Y gets its ⌊Y⌋ cheapest sites: they cost no more, and have over half as many seats.
    fn whole_part_of_each(&self) -> Vec<usize> {
        let instance = &self.built.instance;
        let mut members = vec![Vec::new(); self.cover.rules.required().len() + self.centres.len()];
        let noise = ACCURACY / self.of_site.len() as f64;
        for (site, &own) in self.of_site.iter().enumerate() {
            let used = self.opening[site] > noise && has_seats(self.cover, site);
            let rows = instance.rows_of.of(site).filter(|_| used);
            let nearest = || rows.min_by_key(|&row| self.distance(row, site));
            if let Some(cluster) = own.or_else(|| nearest().map(|row| self.of_row[row])) {
                members[cluster].push(site);
            }
        }
        let chosen = members.into_iter().flat_map(|mut sites: Vec<usize>| {
            let total: f64 = sites.iter().map(|&site| self.opening[site]).sum();
            sites.sort_by_key(|&site| {
                let column = &instance.columns[site];
                (!column.forced, Ordered(column.cost), Ordered(-self.opening[site]))
            });
            sites.into_iter().take(((total + ACCURACY) as usize).max(1))
        });
        chosen.collect()
    }

    /// Without a metric, a client may have no way at all to the station of its cluster.
    fn reach_everyone(&self, open: &mut Vec<usize>, control: &Control) -> Result<()> {
        let (clients, instance) = (&self.built.clients, &self.built.instance);
        let nearest = self.cover.distances.nearest(open, |_| 1, control)?;
        let mut added = vec![false; self.of_site.len()];
        for row in positions(clients.len(), |row| nearest[clients[row]].is_empty()) {
            let price = |&site: &usize| (!added[site], Ordered(self.cover.opening_cost[site]));
            let site = instance.columns_of.of(row).min_by_key(price).expect("it is in range");
            added[site] = true;
        }
        open.extend(positions(added.len(), |site| added[site]));
        open.sort_unstable();
        Ok(())
    }

    fn distance(&self, row: usize, site: usize) -> Ordered {
        Ordered(self.cover.distances.between(self.built.clients[row], site))
    }
}

fn has_seats(cover: &SetCover, site: usize) -> bool {
    cover.max_clients.as_ref().is_none_or(|most| most[site] > 0)
}
