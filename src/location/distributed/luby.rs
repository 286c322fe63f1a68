//! Luby's maximal independent set, among facilities that conflict if one client paid towards both.
//!
//! Facilities have no links to each other, so the clients referee. A pass takes four rounds: draws,
//! each client's vote for its lowest draw, the winners' news, and the word to their rivals.

use rand::RngExt;

use super::simulator::{Mail, Port, Program};
use crate::base::control::Random;

#[derive(Clone, Copy)]
pub enum ToClient {
    /// A random number, and the facility's id to break a tie.
    Draw(u64, u64),
    Won,
}

#[derive(Clone, Copy)]
pub enum ToFacility {
    Lowest,
    Beaten,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Drawing,
    Counting,
    Won,
    Out,
}

pub struct Facility {
    id: u64,
    state: State,
    payers: Vec<Port>,
    random: Random,
}

impl Facility {
    pub fn new(id: u64, contends: bool, payers: Vec<Port>, random: Random) -> Self {
        let state = match (contends, payers.is_empty()) {
            (false, _) => State::Out,
            (true, true) => State::Won,
            (true, false) => State::Drawing,
        };
        Self { id, state, payers, random }
    }

    pub fn has_won(&self) -> bool {
        self.state == State::Won
    }
}

impl Program for Facility {
    type In = ToFacility;
    type Out = ToClient;

    fn step(&mut self, inbox: &[(Port, ToFacility)], outbox: &mut Mail<ToClient>) {
        let mut tell = |message| outbox.extend(self.payers.iter().map(|&port| (port, message)));
        self.state = match self.state {
            State::Drawing if inbox.is_empty() => {
                tell(ToClient::Draw(self.random.random(), self.id));
                State::Counting
            }
            State::Drawing => State::Out,
            State::Counting if inbox.len() == self.payers.len() => {
                tell(ToClient::Won);
                State::Won
            }
            State::Counting => State::Drawing,
            decided => decided,
        };
    }

    fn is_awake(&self) -> bool {
        matches!(self.state, State::Drawing | State::Counting)
    }
}

#[derive(Default)]
pub struct Client {
    /// The ports of the last draws.
    rivals: Vec<Port>,
}

impl Program for Client {
    type In = ToClient;
    type Out = ToFacility;

    fn step(&mut self, inbox: &[(Port, ToClient)], outbox: &mut Mail<ToFacility>) {
        let draws = inbox.iter().filter_map(|&(port, message)| match message {
            ToClient::Draw(number, id) => Some((number, id, port)),
            ToClient::Won => None,
        });
        if let Some((_, _, port)) = draws.min() {
            self.rivals = inbox.iter().map(|message| message.0).collect();
            outbox.push((port, ToFacility::Lowest));
        } else if let [(winner, ToClient::Won)] = inbox {
            let losers = self.rivals.drain(..).filter(|port| port != winner);
            outbox.extend(losers.map(|port| (port, ToFacility::Beaten)));
        }
    }

    fn is_awake(&self) -> bool {
        false
    }
}
