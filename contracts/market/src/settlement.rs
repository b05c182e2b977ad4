//! Settling a batch: each order is checked by the rules, and all their proofs at once. One order's
//! refusal does not touch the others, as its key is public once the call is sent.

use alloc::vec::Vec;

use twinmarket_common::host;
use twinmarket_protocol::{
    Circuit, Coded, OrderClaim, OrderState, PUBLIC_INPUTS, Refusal, Scalar, Settlement,
    market::{self, Books as _},
    require,
};

use crate::{
    abi,
    books::Books,
    groth16::{self, Equation},
};

/// A settlement that pays if its proof is valid.
struct Candidate {
    settlement: Settlement,
    circuit: Circuit,
    inputs: [Scalar; PUBLIC_INPUTS],
    is_proven: bool,
}

impl Books {
    /// Gives how many it settled. If that is none, it refuses as for the first.
    pub fn settle(&mut self, batch: &[abi::Settlement]) -> Result<u32, Refusal> {
        require((1..=Settlement::MAX_BATCH).contains(&batch.len()), Refusal::InvalidBatch)?;
        let (mut candidates, mut refusal) = (Vec::new(), Refusal::InvalidProof);
        for (index, given) in batch.iter().enumerate() {
            match self.candidate(given) {
                Ok(candidate) => candidates.push(candidate),
                Err(reason) if index == 0 => refusal = reason,
                Err(_) => {}
            }
        }

        for &circuit in Circuit::ALL {
            let mut equations = Vec::new();
            for it in candidates.iter_mut().filter(|it| it.circuit == circuit) {
                equations.push(Equation::new(&it.inputs, &it.settlement.proof, &mut it.is_proven));
            }
            groth16::verify(circuit, equations);
        }

        let mut settled = 0_u32;
        for Candidate { settlement, .. } in candidates.iter().filter(|it| it.is_proven) {
            // Read again, as a batch can name an order twice.
            let order = self.order(settlement.order)?;
            if order.state == OrderState::Confirmed {
                market::settle(self, order, settlement)?;
                settled = settled.saturating_add(1);
            }
        }
        require(settled > 0, refusal).map(|()| settled)
    }

    fn candidate(&mut self, given: &abi::Settlement) -> Result<Candidate, Refusal> {
        let settlement = given.checked()?;
        let order = market::check_settlement(self, &settlement)?;
        let claim = OrderClaim::of_order(host::own_address(), settlement.order, &order)?;
        let (circuit, inputs) = (claim.circuit(), claim.public_inputs());
        Ok(Candidate { settlement, circuit, inputs, is_proven: false })
    }
}
