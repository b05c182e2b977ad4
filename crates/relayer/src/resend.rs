//! Keys that may be public and are not paid for. Nothing else that a pass does may hold them up.

use std::{collections::BTreeMap, mem, time::Duration};

use futures::{channel::oneshot, future::join};
use tokio::time::timeout;
use twinmarket_protocol::OrderId;

use crate::{Relayer, pass::locked, queue::Outcomes};

const RESEND_INTERVAL: Duration = Duration::from_secs(5);

impl Relayer {
    /// Has the order's key sent again, for as long as the pass under way lasts.
    pub(crate) fn resend_later(&self, id: OrderId) {
        locked(&self.unpaid).push(id);
    }

    /// Sends the keys of `sent` and of any order that `work` leaves unpaid, until `work` ends. A slow
    /// mailbox can make that outlast their deadlines. Gives each one's last outcome.
    pub(crate) async fn resend_during<T>(
        &self,
        sent: Vec<OrderId>,
        work: impl Future<Output = T>,
    ) -> (T, Outcomes) {
        *locked(&self.unpaid) = sent;
        let (working, mut ended) = oneshot::channel::<()>();
        let work = async {
            let _until_it_ends = working;
            work.await
        };
        let resend = async {
            let mut last = BTreeMap::new();
            loop {
                let due = mem::take(&mut *locked(&self.unpaid));
                last.retain(|id, _| !due.contains(id));
                for (id, outcome) in self.serve_all(&due).await {
                    if outcome.is_err() {
                        self.resend_later(id);
                    }
                    last.insert(id, outcome);
                }
                if timeout(RESEND_INTERVAL, &mut ended).await.is_ok() {
                    return last.into_iter().collect();
                }
            }
        };
        // First, so that the keys from earlier passes are on their way before anything else.
        let (outcomes, result) = join(resend, work).await;
        (result, outcomes)
    }
}
