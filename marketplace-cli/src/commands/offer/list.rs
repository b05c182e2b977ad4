//! `offer list`.

use anyhow::Result;
use clap::Args;
use twinmarket_node_client::Market;

use super::{Request, words::Names};
use crate::{commands::audit::index, context::Context, shell::Output};

const COLUMNS: &[(&str, &str)] = &[
    ("ORDER", "order"),
    ("STATE", "state"),
    ("LISTING", "listing"),
    ("QUERY", "query"),
    ("ε", "epsilon"),
    ("PURPOSE", "purpose"),
    ("PRICE", "price"),
    ("BUYER", "buyer"),
];

/// Show the orders that you made and those on your listings, and spell out any that wait for your approval
#[derive(Args)]
#[command(after_help = "Examples:\n  twinmarket offer list\n  twinmarket offer list --waiting")]
pub struct List {
    /// Only the offers that wait for your approval
    #[arg(long)]
    waiting: bool,
}

impl List {
    pub async fn run(self, context: &Context, market: &Market) -> Result<Output> {
        let (me, names) = (context.address()?, Names::of(context));
        let state = index::read(context, async |it| it.market_state(market).await).await?;
        let is_mine = |it: &Request| it.order.buyer == me || it.listing.owner == me;
        let waits_for_me = |it: &Request| it.listing.owner == me && it.awaits_approval();
        let requests: Vec<Request> = Request::all_in(&state.content, state.now)
            .filter(|it| if self.waiting { waits_for_me(it) } else { is_mine(it) })
            .collect();

        let rows = requests.iter().map(|request| request.show().json).collect();
        let if_empty =
            if self.waiting { "No offer waits for your approval." } else { "No orders." };
        let mut output = Output::table(rows, COLUMNS, if_empty);
        for request in requests.iter().filter(|it| waits_for_me(it)) {
            let id = request.id;
            output.text += &format!(
                "\n\n{}\nIt waits for you: `twinmarket offer approve {id}` or `twinmarket offer decline {id}`.",
                request.in_words(&names)
            );
        }
        Ok(output)
    }
}
