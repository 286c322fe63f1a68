//! Seating clients at stations that each take a limited number, along augmenting paths.
//!
//! The sets of clients that can all be seated form a matroid, so seating them in order of falling
//! weight gives the greatest total weight.

use super::lists::Lists;
use crate::base::control::Control;
use crate::base::error::Result;

const FULL_FOR_GOOD: usize = usize::MAX;
const SEARCHES_BETWEEN_CLOCK_READS: usize = 64;

pub struct Matching<'a> {
    options: &'a Lists,
    capacity: &'a [usize],
    pub station: Vec<Option<usize>>,
    seated: Vec<Vec<usize>>,
    /// The last search that reached each station, and the client through whom it did.
    reached: Vec<(usize, usize)>,
}

impl<'a> Matching<'a> {
    /// Seats the clients of `order` in turn. `options` lists each one's stations, best first.
    pub fn new(
        options: &'a Lists,
        capacity: &'a [usize],
        order: impl IntoIterator<Item = usize>,
        control: &Control,
    ) -> Result<Self> {
        let mut matching = Self {
            options,
            capacity,
            station: vec![None; options.len()],
            seated: vec![Vec::new(); capacity.len()],
            reached: vec![(0, 0); capacity.len()],
        };
        for (client, search) in order.into_iter().zip(1..) {
            if search % SEARCHES_BETWEEN_CLOCK_READS == 0 {
                control.proceed()?;
            }
            matching.seat(client, search);
        }
        Ok(matching)
    }

    fn seat(&mut self, client: usize, search: usize) {
        let mut queue = Vec::new();
        let mut free = self.explore(client, search, &mut queue);
        let mut next = 0;
        while free.is_none() && next < queue.len() {
            let station = queue[next];
            free = (0..self.seated[station].len())
                .find_map(|seat| self.explore(self.seated[station][seat], search, &mut queue));
            next += 1;
        }
        if free.is_none() {
            // Nobody can leave these stations, now or later.
            queue.iter().for_each(|&station| self.reached[station].0 = FULL_FOR_GOOD);
        }
        while let Some(station) = free {
            let mover = self.reached[station].1;
            self.seated[station].push(mover);
            free = self.station[mover].replace(station);
            if let Some(left) = free {
                self.seated[left].retain(|&other| other != mover);
            }
        }
    }

    fn explore(&mut self, client: usize, search: usize, queue: &mut Vec<usize>) -> Option<usize> {
        for station in self.options.of(client) {
            if self.reached[station].0 < search {
                self.reached[station] = (search, client);
                if self.seated[station].len() < self.capacity[station] {
                    return Some(station);
                }
                queue.push(station);
            }
        }
        None
    }

    /// The clients who compete with the unseated `client`, and the seats that they share.
    pub fn crowd(&self, client: usize) -> (Vec<usize>, usize) {
        let (mut crowd, mut seen) = (vec![client], vec![false; self.capacity.len()]);
        let mut next = 0;
        while next < crowd.len() {
            for station in self.options.of(crowd[next]) {
                if !std::mem::replace(&mut seen[station], true) {
                    crowd.extend(&self.seated[station]);
                }
            }
            next += 1;
        }
        let seats = crowd.len() - 1;
        let shut_out = |&other: &usize| {
            let options = &self.options[other];
            other != client
                && self.station[other].is_none()
                && !options.is_empty()
                && options.iter().all(|&station| seen[station as usize])
        };
        crowd.extend((0..self.station.len()).filter(shut_out));
        crowd.sort_unstable();
        (crowd, seats)
    }
}

/// The positions of `weights`, heaviest first.
pub fn heaviest_first(weights: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    order
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernels::testing::{random_lists, seeded};

    #[test]
    fn an_earlier_client_moves_to_make_room() {
        let options: Lists = [vec![0, 1], vec![0], vec![0]].into_iter().collect();
        let matching = Matching::new(&options, &[1, 1], 0..3, &Control::default()).unwrap();
        assert_eq!(matching.station, [Some(1), Some(0), None]);
        assert_eq!(matching.crowd(2), (vec![1, 2], 1));
    }

    /// The greatest weight that the clients from `client` on can seat in the `free` seats.
    fn most_weight(options: &Lists, weights: &[f64], client: usize, free: &mut [usize]) -> f64 {
        let Some(weight) = weights.get(client) else { return 0.0 };
        let mut most = most_weight(options, weights, client + 1, free);
        for station in options.of(client) {
            if free[station] > 0 {
                free[station] -= 1;
                most = most.max(weight + most_weight(options, weights, client + 1, free));
                free[station] += 1;
            }
        }
        most
    }

    #[test]
    fn the_heaviest_first_seat_the_greatest_weight() {
        for mut random in seeded(300) {
            let options = random_lists(&mut random, 8, 4, 0.4);
            let capacity: Vec<usize> = (0..4).map(|_| random.random_range(0..3)).collect();
            let weights: Vec<f64> = (0..8).map(|_| f64::from(random.random_range(1..9))).collect();
            let order = heaviest_first(&weights);
            let matching = Matching::new(&options, &capacity, order, &Control::default()).unwrap();

            let (mut load, mut seated) = ([0; 4], 0.0);
            for (client, &station) in matching.station.iter().enumerate() {
                if let Some(station) = station {
                    assert!(options.of(client).any(|option| option == station));
                    load[station] += 1;
                    seated += weights[client];
                    assert!(load[station] <= capacity[station]);
                } else {
                    // The crowd is Hall's proof that there are too few seats.
                    let (crowd, seats) = matching.crowd(client);
                    let is_wanted = |&station: &usize| {
                        crowd.iter().any(|&at| options[at].contains(&(station as u32)))
                    };
                    assert_eq!(
                        seats,
                        (0..4).filter(is_wanted).map(|at| capacity[at]).sum::<usize>()
                    );
                    assert!(crowd.contains(&client) && crowd.len() > seats);
                }
            }
            assert_eq!(seated, most_weight(&options, &weights, 0, &mut capacity.clone()));
        }
    }
}
