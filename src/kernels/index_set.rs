//! A set of positions with constant-time insertion, removal and random choice.

use std::ops::Deref;

use rand::RngExt;

use crate::base::control::Random;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct IndexSet {
    members: Vec<u32>,
    slot: Vec<u32>,
}

impl IndexSet {
    pub fn empty(capacity: usize) -> Self {
        Self { members: Vec::new(), slot: vec![ABSENT; capacity] }
    }

    pub fn full(capacity: usize) -> Self {
        let all: Vec<u32> = (0..capacity as u32).collect();
        Self { members: all.clone(), slot: all }
    }

    #[inline]
    pub fn has(&self, member: usize) -> bool {
        self.slot[member] != ABSENT
    }

    #[inline]
    pub fn insert(&mut self, member: usize) {
        if !self.has(member) {
            self.slot[member] = self.members.len() as u32;
            self.members.push(member as u32);
        }
    }

    #[inline]
    pub fn remove(&mut self, member: usize) {
        let slot = std::mem::replace(&mut self.slot[member], ABSENT);
        if slot != ABSENT {
            self.members.swap_remove(slot as usize);
            if let Some(&moved) = self.members.get(slot as usize) {
                self.slot[moved as usize] = slot;
            }
        }
    }

    pub fn clear(&mut self) {
        self.members.drain(..).for_each(|member| self.slot[member as usize] = ABSENT);
    }

    pub fn each(&self) -> impl ExactSizeIterator<Item = usize> + Clone + use<'_> {
        self.members.iter().map(|&member| member as usize)
    }

    pub fn sorted(&self) -> Vec<usize> {
        let mut members: Vec<usize> = self.each().collect();
        members.sort_unstable();
        members
    }

    #[inline]
    pub fn choose(&self, random: &mut Random) -> Option<usize> {
        choose(&self.members, random).map(|member| member as usize)
    }
}

impl Deref for IndexSet {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.members
    }
}

#[inline]
pub fn choose<T: Copy>(items: &[T], random: &mut Random) -> Option<T> {
    (!items.is_empty()).then(|| items[random.random_range(0..items.len())])
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::kernels::testing::seeded;

    #[test]
    fn it_follows_an_ordinary_set() {
        for mut random in seeded(20) {
            let (mut set, mut expected) = (IndexSet::full(12), BTreeSet::from_iter(0..12));
            for _ in 0..200 {
                let member = random.random_range(0..12);
                match random.random_range(0..41) {
                    0..20 => {
                        set.insert(member);
                        expected.insert(member);
                    }
                    20..40 => {
                        set.remove(member);
                        expected.remove(&member);
                    }
                    _ => {
                        set.clear();
                        expected.clear();
                    }
                }
                assert_eq!(set.sorted(), Vec::from_iter(expected.iter().copied()));
                assert!((0..12).all(|member| set.has(member) == expected.contains(&member)));
            }
        }
    }

    #[test]
    fn a_choice_can_be_any_member_and_nothing_else() {
        for mut random in seeded(5) {
            let mut set = IndexSet::empty(9);
            assert_eq!(set.choose(&mut random), None);
            [7, 2, 4].into_iter().for_each(|member| set.insert(member));
            let chosen: BTreeSet<_> = (0..100).filter_map(|_| set.choose(&mut random)).collect();
            assert_eq!(chosen, BTreeSet::from([2, 4, 7]));
        }
    }
}
