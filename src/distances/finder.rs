//! Finding a client's near sites among a chosen set.

use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::{Distances, Points};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::Ordered;
use crate::kernels::lists::Renumbering;

/// Up to this many sites, looking at each is faster than a tree.
const FEW_SITES: usize = 48;
/// A tree of more sites than this takes long enough to be worth abandoning.
const MANY_SITES: usize = 100_000;
/// A tree is quicker only while there are so many sites for each that is asked for.
const SITES_PER_NEAREST: usize = 8;

pub struct Finder<'a> {
    distances: &'a Distances,
    sites: Vec<usize>,
    index: Index<'a>,
}

enum Index<'a> {
    Scan,
    Listed(Renumbering),
    Plane(Tree<'a, 2>),
    Space(Tree<'a, 3>),
}

impl<'a> Finder<'a> {
    /// Results are positions in `sites`, which may hold a site more than once unless it is sparse.
    pub fn new(distances: &'a Distances, sites: &[usize], control: &Control) -> Result<Self> {
        let index = match distances {
            Distances::Points(points) if sites.len() > FEW_SITES && points.is_flat() => {
                Index::Plane(Tree::new(points, sites, control)?)
            }
            Distances::Points(points) if sites.len() > FEW_SITES => {
                Index::Space(Tree::new(points, sites, control)?)
            }
            Distances::Sparse { n_sites, .. } => Index::Listed(Renumbering::new(*n_sites, sites)),
            _ => Index::Scan,
        };
        Ok(Self { distances, sites: sites.to_vec(), index })
    }

    /// Calls `visit(position, distance)` for each site within `radius`, in no set order.
    #[inline]
    pub fn within(&self, client: usize, radius: f64, mut visit: impl FnMut(usize, f64)) {
        let radius = radius.min(f64::MAX);
        let mut offer = |position: usize, distance: f64| {
            if distance <= radius {
                visit(position, distance);
            }
        };
        if let (Index::Listed(kept), Distances::Sparse { rows, .. }) = (&self.index, self.distances)
        {
            for &(site, distance) in &rows[client] {
                kept.get(site as usize).inspect(|&position| offer(position as usize, distance));
            }
            return;
        }
        let measure = |position| offer(position, self.distance(client, position));
        match &self.index {
            Index::Plane(tree) => tree.candidates(client, radius, measure),
            Index::Space(tree) => tree.candidates(client, radius, measure),
            _ => (0..self.sites.len()).for_each(measure),
        }
    }

    pub fn count_within(&self, client: usize, radius: f64) -> usize {
        let mut count = 0;
        self.within(client, radius, |_, _| count += 1);
        count
    }

    /// Fills `found` with the nearest `count` reachable sites, nearest first, ties by position.
    pub fn nearest(&self, client: usize, count: usize, found: &mut Vec<(u32, f64)>) {
        found.clear();
        if count == 0 {
            return;
        }
        let distance = |position| self.distance(client, position);
        match &self.index {
            Index::Plane(tree) if SITES_PER_NEAREST * count < self.sites.len() => {
                tree.nearest(client, count, distance, found);
            }
            Index::Space(tree) if SITES_PER_NEAREST * count < self.sites.len() => {
                tree.nearest(client, count, distance, found);
            }
            _ if count == 1 => {
                let mut best = (u32::MAX, f64::INFINITY);
                self.within(client, f64::INFINITY, |at, distance| {
                    if distance < best.1 || distance == best.1 && (at as u32) < best.0 {
                        best = (at as u32, distance);
                    }
                });
                return found.extend((best.0 != u32::MAX).then_some(best));
            }
            _ => {
                self.within(client, f64::INFINITY, |at, distance| found.push((at as u32, distance)))
            }
        }
        // Non-negative numbers sort as their bits do.
        let key = |&(position, distance): &(u32, f64)| ((distance + 0.0).to_bits(), position);
        if found.len() > count {
            found.select_nth_unstable_by_key(count - 1, key);
            found.truncate(count);
        }
        found.sort_unstable_by_key(key);
    }

    #[inline(always)]
    fn distance(&self, client: usize, position: usize) -> f64 {
        self.distances.between(client, self.sites[position])
    }
}

struct Tree<'a, const D: usize> {
    points: &'a Points,
    tree: RTree<GeomWithData<[f64; D], u32>>,
}

impl<'a, const D: usize> Tree<'a, D> {
    fn new(points: &'a Points, sites: &[usize], control: &Control) -> Result<Self> {
        let entry = |(&site, position)| GeomWithData::new(points.site_place(site), position);
        let entries: Vec<_> = sites.iter().zip(0..).map(entry).collect();
        let tree = if entries.len() > MANY_SITES {
            control.abandonable(move || RTree::bulk_load(entries))?
        } else {
            RTree::bulk_load(entries)
        };
        Ok(Self { points, tree })
    }

    #[inline]
    fn candidates(&self, client: usize, radius: f64, mut visit: impl FnMut(usize)) {
        let (centre, reach) =
            (self.points.client_place::<D>(client), self.points.search_radius(radius));
        let low = centre.map(|coordinate| (coordinate - reach).next_down());
        let high = centre.map(|coordinate| (coordinate + reach).next_up());
        let _: ControlFlow<()> =
            self.tree.locate_in_envelope_int(AABB::from_corners(low, high), |entry| {
                visit(entry.data as usize);
                ControlFlow::Continue(())
            });
    }

    /// Adds at least the nearest `count` sites to `found`.
    fn nearest(
        &self,
        client: usize,
        count: usize,
        distance: impl Fn(usize) -> f64,
        found: &mut Vec<(u32, f64)>,
    ) {
        let mut best = BinaryHeap::with_capacity(count + 1);
        let mut reach = f64::INFINITY;
        let centre = self.points.client_place::<D>(client);
        for (entry, squared) in self.tree.nearest_neighbor_iter_with_distance_2(centre) {
            if squared > reach * reach {
                break;
            }
            let distance = distance(entry.data as usize);
            found.push((entry.data, distance));
            best.push(Ordered(distance));
            if best.len() > count {
                best.pop();
            }
            if let Some(furthest) = best.peek().filter(|_| best.len() == count) {
                reach = self.points.search_radius(furthest.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::distances::Metric;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 40, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_tree_finds_what_a_scan_finds(seed: u64, width in 1..5usize, metric in 0..4usize) {
            let metric = [Metric::Euclidean, Metric::EuclideanFloor, Metric::Manhattan, Metric::Haversine][metric];
            let width = if metric == Metric::Haversine { 2 } else { width };
            let control = Control::new(seed, None, 0.0);
            let mut random = control.random(0);
            let points = Array2::from_shape_simple_fn((120, width), || f64::from(random.random_range(-9..10) * 10));
            let distances = Distances::Points(Points::new(points.view(), points.view(), metric));
            let finder = Finder::new(&distances, &distances.all_sites(), &control).unwrap();
            for client in 0..20 {
                let mut all: Vec<_> = (0..120).map(|site| (site as u32, distances.between(client, site))).collect();
                all.sort_by_key(|&(site, distance)| (Ordered(distance), site));
                let (mut found, mut within, radius) = (Vec::new(), 0, all[9].1);
                finder.nearest(client, 7, &mut found);
                finder.within(client, radius, |_, _| within += 1);
                prop_assert_eq!(&found[..], &all[..7]);
                prop_assert_eq!(within, all.iter().filter(|entry| entry.1 <= radius).count());
            }
        }
    }
}
