//! "lp-rounding": the two phases of section 5 of Abrams et al., corrected.
//!
//! The plan costs at most the LP value if all sites cost the same, and otherwise at most twice
//! that. In a metric, every client has a station within three times the largest radius. A client
//! with a positive limit bears at most 12 ln(4nΔ) λ times that limit, for n clients, Δ channels and
//! the multiplier λ of LP3. The time goes into two linear programs.

use rand::RngExt;

use super::GeneralInterference;
use super::clusters::{Clusters, Fractions};
use crate::base::control::{Control, Random, Stop};
use crate::base::error::{Error, Result};
use crate::kernels::{Ordered, largest};
use crate::model::{Outcome, Request, Stat};

/// A draw fails with a probability below one half.
const MOST_DRAWS: usize = 100;
const CHOICE_PASSES: usize = 3;

/// A site and its channel.
type Station = (usize, usize);

pub fn solve(problem: &GeneralInterference, request: &Request) -> Result<Outcome> {
    let control = request.control;
    let (built, solved) = problem.relax(control)?;
    let clusters = Clusters::new(problem, &built.instance, &solved.x, control)?;
    let channels = &problem.channels;
    let spread = |site: usize| channels.pinned[site].map_or(1.0 / channels.count as f64, |_| 1.0);
    let fractions = clusters.balance(spread, control)?;
    // The paper's c log k. Each load then has a mean of at most 2λ times this, in terms of at most
    // 2λ, and by Chernoff's bound passes twice that with a probability of at most 1 / 4nΔ.
    let boost = 3.0 * (4.0 * clusters.home.len() as f64 * channels.count as f64).ln();
    let threshold = 4.0 * boost * fractions.multiplier;
    let mut random = control.random(0);
    for draws in 1..=MOST_DRAWS {
        control.proceed()?;
        let mut draw = Draw::new(problem, &clusters, &fractions, boost, &mut random);
        if draw.opened.iter().any(Vec::is_empty) || largest(draw.loads.iter().copied()) > threshold
        {
            continue;
        }
        let mut stations = draw.keep_one_each(control)?;
        let mut servers: Vec<usize> = clusters.home.iter().map(|&home| stations[home].0).collect();
        problem.reconnect(&built.instance, &mut stations, &mut servers);
        let costs = &problem.cover.opening_cost;
        let factor = if costs.iter().all(|&cost| cost == costs[0]) { 1.0 } else { 2.0 };
        let guarantee = (stations.len() == clusters.sites.len()).then_some(factor);
        let (plan, relaxed) = problem.loosened(stations, &servers, control)?;
        let value = solved.bound.max(0.0);
        let bound = built.instance.granularity().round_up(value);
        return Ok(Outcome { relaxed, ..Outcome::new(plan, bound, Stop::Finished) }
            .guaranteed(guarantee)
            .with("lp_value", Stat::Number(value))
            .with("clusters", Stat::Count(clusters.sites.len()))
            .with("multiplier", Stat::Number(fractions.multiplier))
            .with("rounding_iterations", Stat::Count(draws)));
    }
    Err(Error::Internal("every draw of the rounding failed".into()))
}

struct Draw<'a> {
    problem: &'a GeneralInterference,
    clusters: &'a Clusters,
    /// For each cluster.
    opened: Vec<Vec<Station>>,
    /// By client and channel, as shares of the limit.
    loads: Vec<f64>,
}

impl<'a> Draw<'a> {
    /// Steps 4 to 6. Sites whose peak is over twice the multiplier hold at most half of a cluster,
    /// so they are dropped and the rest doubled.
    fn new(
        problem: &'a GeneralInterference,
        clusters: &'a Clusters,
        fractions: &Fractions,
        boost: f64,
        random: &mut Random,
    ) -> Self {
        let channels = &problem.channels;
        let loads = vec![0.0; clusters.home.len() * channels.count];
        let mut draw = Self { problem, clusters, opened: Vec::new(), loads };
        for sites in &clusters.sites {
            let mut opened = Vec::new();
            for &site in sites {
                let chance = 2.0 * boost * fractions.open[site];
                if clusters.peak(site) <= 2.0 * fractions.multiplier
                    && random.random::<f64>() < chance
                {
                    let any = random.random_range(0..channels.count);
                    opened.push((site, channels.pinned[site].unwrap_or(any)));
                }
            }
            opened.iter().for_each(|&station| draw.add(station, 1.0));
            draw.opened.push(opened);
        }
        draw
    }

    /// Step 8, which may keep any one. Each cluster in turn takes the drawn site, and the channel,
    /// that do least harm without raising the largest load.
    fn keep_one_each(&mut self, control: &Control) -> Result<Vec<Station>> {
        let opened = std::mem::take(&mut self.opened);
        let mut kept: Vec<Station> = opened.iter().map(|stations| stations[0]).collect();
        self.loads.fill(0.0);
        kept.iter().for_each(|&station| self.add(station, 1.0));
        let channels = &self.problem.channels;
        for _ in 0..CHOICE_PASSES {
            let ceiling = largest(self.loads.iter().copied());
            for (station, drawn) in kept.iter_mut().zip(&opened) {
                control.proceed()?;
                self.add(*station, -1.0);
                let choices = drawn.iter().flat_map(|&(site, _)| {
                    let allowed = channels.pinned[site].map_or(0..channels.count, |on| on..on + 1);
                    allowed.map(move |on| (site, on))
                });
                let safe = choices.filter(|&choice| self.worst_with(choice) <= ceiling);
                *station =
                    safe.min_by_key(|&choice| Ordered(self.harm(choice))).unwrap_or(*station);
                self.add(*station, 1.0);
            }
        }
        Ok(kept)
    }

    fn place(&self, client: u32, channel: usize) -> usize {
        client as usize * self.problem.channels.count + channel
    }

    fn worst_with(&self, (site, channel): Station) -> f64 {
        let shares = self.clusters.shares[site].iter();
        largest(shares.map(|&(client, share)| self.loads[self.place(client, channel)] + share))
    }

    /// The rise in the sum of fourth powers, in which the worst loads count most.
    fn harm(&self, (site, channel): Station) -> f64 {
        let rise = |&(client, share): &(u32, f64)| {
            let load = self.loads[self.place(client, channel)];
            (load + share).powi(4) - load.powi(4)
        };
        self.clusters.shares[site].iter().map(rise).sum()
    }

    fn add(&mut self, (site, channel): Station, sign: f64) {
        for &(client, share) in &self.clusters.shares[site] {
            let at = self.place(client, channel);
            self.loads[at] += sign * share;
        }
    }
}
