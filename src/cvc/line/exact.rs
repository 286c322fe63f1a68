//! Both problems on a line, exactly (Akl et al., "On a class of covering problems with variable
//! capacities in wireless networks").
//!
//! Some optimum has stations whose clients do not interleave (Lemma 1). So pairing neighbours from
//! the left serves everyone with the fewest stations, in O(n log n), and the dynamic programme of
//! Theorem 4 finds the most profit for k stations, here in O(nk) time and O(n√k) memory.

use std::collections::VecDeque;

use crate::base::control::{Control, Stop};
use crate::base::error::Result;
use crate::base::limits::require_pairs;
use crate::cvc::LineCvc;
use crate::kernels::matching::heaviest_first;
use crate::kernels::pick;
use crate::model::{Outcome, Plan, Request};

/// The first and the last client of a station, by their rank from the left. They may be the same.
type Station = (usize, usize);

struct Line {
    places: Vec<f64>,
    profit: Vec<f64>,
    /// For each client, the first that can share a station with it.
    partner: Vec<usize>,
}

pub fn solve(problem: &LineCvc, request: &Request) -> Result<Outcome> {
    let order = problem.left_to_right();
    let line = Line::new(problem, &order);
    let mut stations = line.pairing();
    let mut cut_short = None;
    if let Some(most) = problem.rules.max_open().filter(|&most| most < stations.len()) {
        stations = line.most_profitable(most, request.control)?.unwrap_or_else(|| {
            let richest = heaviest_first(&line.profit);
            cut_short = Some(richest.iter().take(2 * most).map(|&at| line.profit[at]).sum());
            stations.sort_by(|&a, &b| line.worth(b).total_cmp(&line.worth(a)));
            stations[..most].to_vec()
        });
        stations.sort_unstable();
    }
    let mut assignment = vec![None; order.len()];
    for (number, &(first, last)) in stations.iter().enumerate() {
        (assignment[order[first]], assignment[order[last]]) = (Some(number), Some(number));
    }
    let place = |&(first, last): &Station| {
        place_between(line.places[first], line.places[last], problem.narrow).expect("partners")
    };
    let plan = Plan {
        radius: Some(vec![problem.narrow; stations.len()]),
        positions: Some(stations.iter().map(place).collect()),
        assignment: Some(assignment),
        ..Plan::opening((0..stations.len()).collect())
    };
    if let Some(bound) = cut_short {
        return Ok(Outcome::new(plan, bound, request.control.stop().unwrap_or(Stop::TimeLimit)));
    }
    let optimum = match problem.rules.max_open() {
        Some(_) => stations.iter().map(|&station| line.worth(station)).sum(),
        None => stations.len() as f64,
    };
    Ok(Outcome::new(plan, optimum, Stop::Proof).guaranteed(Some(1.0)))
}

/// A place within `radius` of both ends: their middle, unless rounding puts that out of range.
fn place_between(left: f64, right: f64, radius: f64) -> Option<f64> {
    let (mut low, mut high) = (left, right);
    loop {
        let middle = low.midpoint(high);
        match (middle - left <= radius, right - middle <= radius) {
            (true, true) => return Some(middle),
            (true, false) if middle > low => low = middle,
            (false, true) if middle < high => high = middle,
            _ => return None,
        }
    }
}

impl Line {
    fn new(problem: &LineCvc, order: &[usize]) -> Self {
        let (places, mut first) = (pick(&problem.positions, order), 0);
        let partner = places.iter().map(|&place| {
            while place_between(places[first], place, problem.narrow).is_none() {
                first += 1;
            }
            first
        });
        Self { partner: partner.collect(), profit: pick(&problem.profit, order), places }
    }

    fn worth(&self, (first, last): Station) -> f64 {
        self.profit[first] + if first == last { 0.0 } else { self.profit[last] }
    }

    fn pairing(&self) -> Vec<Station> {
        let (mut stations, mut next) = (Vec::new(), 0);
        while next < self.places.len() {
            let pairs = self.partner.get(next + 1).is_some_and(|&first| first <= next);
            stations.push((next, next + usize::from(pairs)));
            next += 1 + usize::from(pairs);
        }
        stations
    }

    /// From `fewer[j]`, the most profit among the first j clients, the same with one more station.
    fn next_row(&self, fewer: &[f64]) -> Vec<f64> {
        let mut row = vec![0.0f64; fewer.len()];
        // The possible first clients of the new station, from the best down.
        let mut window: VecDeque<(usize, f64)> = VecDeque::new();
        for last in 0..fewer.len() - 1 {
            while window.front().is_some_and(|first| first.0 < self.partner[last]) {
                window.pop_front();
            }
            let alone = fewer[last] + self.profit[last];
            let paired = window.front().map_or(0.0, |first| first.1 + self.profit[last]);
            row[last + 1] = row[last].max(alone).max(paired);
            while window.back().is_some_and(|first| first.1 <= alone) {
                window.pop_back();
            }
            window.push_back((last, alone));
        }
        row
    }

    /// The rightmost station behind the last entry of `row`, if that has any profit.
    fn last_station(&self, fewer: &[f64], row: &[f64]) -> Option<Station> {
        let profit = row[row.len() - 1];
        let last = row.partition_point(|&value| value < profit).checked_sub(1)?;
        let total = |first: usize| {
            fewer[first] + self.profit[first] + if first == last { 0.0 } else { self.profit[last] }
        };
        Some(((self.partner[last]..=last).rfind(|&first| total(first) == profit)?, last))
    }

    /// `None` if the run is stopped. Only every √k-th row is kept, and the rest are made again.
    fn most_profitable(&self, most: usize, control: &Control) -> Result<Option<Vec<Station>>> {
        let (stride, mut end) = (most.isqrt(), self.places.len());
        let advice = "use a smaller max_open, or fewer clients";
        require_pairs(end as f64 * (2 * stride + 3) as f64, size_of::<f64>() as f64, advice)?;
        let rows_from = |first: &[f64], count: usize| {
            let mut rows = vec![first.to_vec()];
            for row in 0..count {
                control.proceed().ok()?;
                rows.push(self.next_row(&rows[row]));
            }
            Some(rows)
        };
        let mut kept = vec![vec![0.0; end + 1]];
        while kept.len() * stride < most {
            let Some(mut rows) = rows_from(&kept[kept.len() - 1], stride) else { return Ok(None) };
            kept.extend(rows.pop());
        }
        let mut stations = Vec::new();
        for (block, first) in kept.iter().enumerate().rev() {
            let count = stride.min(most - block * stride);
            let Some(rows) = rows_from(&first[..=end], count) else { return Ok(None) };
            for pair in rows.windows(2).rev() {
                if let Some(station) = self.last_station(&pair[0], &pair[1][..=end]) {
                    stations.push(station);
                    end = station.0;
                }
            }
        }
        Ok(Some(stations))
    }
}
