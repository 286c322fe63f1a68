//! The synchronous round model, simulated on one thread.
//!
//! In a round a node reads the messages of the round before, computes, and sends. A program is
//! `'static`, so it cannot borrow the problem or another node, and a step gets only its own state and
//! its mail. It addresses ports, which only the simulator can resolve, so a message crosses one link.

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::affordable;
use crate::kernels::lists::Lists;

const STEPS_BETWEEN_CHECKS: usize = 256;
const MESSAGES_BETWEEN_CHECKS: usize = 1 << 22;
/// More than that many messages take, with all that their receivers note about them.
const SPARE_BYTES: f64 = 500e6;

/// A position among a node's own links.
pub type Port = u32;

/// Messages, each with the port that it came in by or leaves by.
pub type Mail<M> = Vec<(Port, M)>;

/// For each node and port, the node and port at the other end.
pub type Wires = Lists<(u32, Port)>;

pub trait Program: 'static {
    type In: Copy + 'static;
    type Out: Copy + 'static;

    fn step(&mut self, inbox: &[(Port, Self::In)], outbox: &mut Mail<Self::Out>);

    /// Whether it wants its next step even without mail.
    fn is_awake(&self) -> bool;
}

/// Nodes that run one program.
pub struct Group<'a, P: Program> {
    pub programs: Vec<P>,
    wires: &'a Wires,
    inboxes: Vec<Mail<P::In>>,
}

impl<'a, P: Program> Group<'a, P> {
    pub fn new(programs: Vec<P>, wires: &'a Wires) -> Self {
        Self { inboxes: vec![Vec::new(); programs.len()], programs, wires }
    }

    pub fn is_awake(&self) -> bool {
        self.programs.iter().any(P::is_awake)
    }
}

pub struct Simulator<'a> {
    pub rounds: usize,
    pub messages: usize,
    pub control: &'a Control,
}

impl<'a> Simulator<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self { rounds: 0, messages: 0, control }
    }

    /// Lets the two sides of a bipartite network take turns, until all is quiet.
    pub fn alternate<A: Program, B: Program<In = A::Out, Out = A::In>>(
        &mut self,
        first: &mut Group<A>,
        second: &mut Group<B>,
    ) -> Result<()> {
        while self.round(first, &mut second.inboxes)? || second.is_awake() {
            self.rounds += 1;
            if !self.round(second, &mut first.inboxes)? && !first.is_awake() {
                break;
            }
            self.rounds += 1;
        }
        Ok(())
    }

    /// Runs nodes that are wired to each other, until all is quiet.
    pub fn settle<M: Copy, P: Program<In = M, Out = M>>(
        &mut self,
        nodes: &mut Group<P>,
    ) -> Result<()> {
        let mut next = vec![Vec::new(); nodes.programs.len()];
        while self.round(nodes, &mut next)? {
            std::mem::swap(&mut nodes.inboxes, &mut next);
            self.rounds += 1;
        }
        Ok(())
    }

    /// Whether the group sent anything, or means to go on.
    fn round<P: Program>(
        &mut self,
        group: &mut Group<P>,
        receivers: &mut [Mail<P::Out>],
    ) -> Result<bool> {
        let (mut outbox, mut steps, mut goes_on) = (Vec::new(), 0, false);
        for (node, (program, inbox)) in
            group.programs.iter_mut().zip(&mut group.inboxes).enumerate()
        {
            if inbox.is_empty() && !program.is_awake() {
                continue;
            }
            if steps % STEPS_BETWEEN_CHECKS == 0 {
                self.control.proceed()?;
            }
            steps += 1;
            program.step(inbox, &mut outbox);
            inbox.clear();
            goes_on |= !outbox.is_empty() || program.is_awake();
            self.charge(outbox.len())?;
            let wires = &group.wires[node];
            for (port, message) in outbox.drain(..) {
                let (receiver, entrance) = wires[port as usize];
                receivers[receiver as usize].push((entrance, message));
            }
        }
        Ok(goes_on)
    }

    fn charge(&mut self, messages: usize) -> Result<()> {
        let checks = self.messages / MESSAGES_BETWEEN_CHECKS;
        self.messages += messages;
        if self.messages / MESSAGES_BETWEEN_CHECKS > checks && !affordable(SPARE_BYTES) {
            let message =
                "the protocol's messages do not fit in memory: use fewer nodes, or limit max_hops";
            return Err(Error::Input(message.into()));
        }
        Ok(())
    }
}
