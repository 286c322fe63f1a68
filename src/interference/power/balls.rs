//! A ball is a site at one of its radii, and a column of the covering instance.

use std::cmp::Reverse;
use std::ops::Range;

use super::PowerAllocation;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_pairs;
use crate::cover::{Built, stations};
use crate::engines::covering::instance::{Channel, Column, Demand, Instance};
use crate::interference::channels::Discs;
use crate::kernels::lists::Lists;
use crate::kernels::{Ordered, largest, least, pick};
use crate::model::Plan;

/// For each client and ball in earshot: the lists both ways, and the searches' copies.
const BYTES_PER_PAIR: f64 = 60.0;
const BYTES_PER_MERGED_PAIR: f64 = 16.0;

impl PowerAllocation {
    pub(super) fn columns(&self, site: usize) -> Range<usize> {
        site * self.n_radii..(site + 1) * self.n_radii
    }

    pub(super) fn site(&self, column: usize) -> usize {
        column / self.n_radii
    }

    /// The sorted sites that the rules require, or that have a fixed channel.
    pub(super) fn required_sites(&self) -> Vec<usize> {
        self.rules.also_requiring(&self.channels.pinned_sites()).required().to_vec()
    }

    /// The instance without its interference, and the balls that each client hears.
    ///
    /// Its rows are the clients, and then one for each required site, which only its balls cover.
    pub(super) fn build(&self, control: &Control) -> Result<(Built, Lists)> {
        let heard = |choice: usize| {
            self.distances
                .sampled_reach(|site| self.gamma * self.radii[site * self.n_radii + choice])
        };
        require_pairs(
            (0..self.n_radii).map(heard).sum(),
            BYTES_PER_PAIR,
            "use fewer or smaller radii",
        )?;
        let began = control.seconds();
        let mut covering = self.balls_within(1.0, "radius", control)?;
        control.reserve_pass(began, covering.len());
        if covering.iter().any(<[u32]>::is_empty) {
            let widest = self.radii.chunks(self.n_radii).map(|own| largest(own.iter().copied()));
            // This fails, and names the clients and the radius that would reach them.
            self.cover(widest.collect()).build(control)?;
        }
        self.require_quiet_start(control)?;
        let clients = (0..covering.len()).collect();
        for site in self.required_sites() {
            covering.push(self.columns(site).map(|column| column as u32));
        }
        let column = |(at, &cost): (usize, &f64)| Column {
            pinned: self.channels.pinned[self.site(at)].map(|channel| channel as Channel),
            ..Column::costing(cost)
        };
        let columns = self.opening_cost.iter().enumerate().map(column).collect();
        let rows = vec![Demand { need: 1, weight: 1 }; covering.len()];
        let mut instance = Instance::new(columns, rows, covering, 0, control)?;
        instance.channels = self.channels.count;
        Ok((Built { instance, clients }, self.balls_within(self.gamma, "gamma", control)?))
    }

    /// For each client, the sorted balls whose site is within `factor` times their radius.
    fn balls_within(&self, factor: f64, argument: &str, control: &Control) -> Result<Lists> {
        let sites = self.distances.all_sites();
        let layer = |choice: usize| {
            let radii = self.radii[choice..].iter().step_by(self.n_radii);
            let radii: Vec<f64> = radii.map(|radius| factor * radius).collect();
            self.distances.reach(&sites, &radii, argument, control)
        };
        let layers: Vec<Lists> = (0..self.n_radii).map(layer).collect::<Result<_>>()?;
        // Each layer fitted alone, but the merged lists are turned inside out and copied too.
        let pairs: usize = layers.iter().map(Lists::total).sum();
        require_pairs(pairs as f64, BYTES_PER_MERGED_PAIR, "use fewer or smaller radii")?;
        Lists::build(self.distances.n_clients(), control, |client, balls: &mut Vec<u32>| {
            for (choice, layer) in layers.iter().enumerate() {
                balls.extend(layer.of(client).map(|site| (site * self.n_radii + choice) as u32));
            }
            balls.sort();
        })
    }

    /// Fails if the stations that must open interfere even at their least radii.
    fn require_quiet_start(&self, control: &Control) -> Result<()> {
        let sites = self.channels.pinned_sites();
        let channel: Vec<usize> = self.channels.pinned.iter().flatten().copied().collect();
        let reach = |&site: &usize| self.gamma * least(self.radii[self.columns(site)].to_vec());
        let radii: Vec<f64> = sites.iter().map(reach).collect();
        let pinned = Discs { sites: &sites, radii: &radii, channel: &channel };
        pinned.require_compatible(&self.distances, self.overlap, control)?;
        let required = self.required_sites();
        let radii: Vec<f64> = required.iter().map(reach).collect();
        self.channels.require_room(&self.distances, &required, &radii, self.overlap, control)
    }

    /// Keeps the largest ball of each site, in the order of the sites.
    pub(super) fn keep_largest<T>(&self, balls: &mut Vec<T>, column: impl Fn(&T) -> usize) {
        balls.sort_unstable_by_key(|ball| {
            (self.site(column(ball)), Reverse(Ordered(self.radii[column(ball)])))
        });
        balls.dedup_by_key(|ball| self.site(column(ball)));
    }

    pub(super) fn plan(&self, stations: &[(usize, Channel)]) -> Result<Plan> {
        let mut stations = stations.to_vec();
        self.keep_largest(&mut stations, |station| station.0);
        let (columns, channel): (Vec<_>, _) =
            stations.into_iter().map(|(column, on)| (column, on as usize)).unzip();
        self.plan_of(&columns, channel)
    }

    /// For sorted columns of distinct sites.
    pub(super) fn plan_of(&self, columns: &[usize], channel: Vec<usize>) -> Result<Plan> {
        let open = columns.iter().map(|&column| self.site(column)).collect();
        self.assign(open, pick(&self.radii, columns), channel)
    }

    /// The balls nearest in radius to a user's stations, or the smallest if it has no radii.
    pub(super) fn stations(&self, plan: &Plan) -> Vec<(usize, Option<Channel>)> {
        let ball = |(slot, (site, channel))| {
            let wanted = plan.radius.as_ref().map_or(0.0, |radius: &Vec<f64>| radius[slot]);
            let miss = |&column: &usize| Ordered((self.radii[column] - wanted).abs());
            Some((self.columns(site).min_by_key(miss)?, channel))
        };
        stations(plan).enumerate().filter_map(ball).collect()
    }
}
