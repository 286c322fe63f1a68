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
