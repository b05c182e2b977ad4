//! All that a page can ask for.

use anyhow::Result;
use hyper::Method;
use serde_json::{Value, json};
use twinmarket_protocol::{FederationId, GrantId, OrderId};
use twinmarket_relayer::Ask;

use super::{
    accounts::Accounts,
    catalog::Search,
    command::{run, run_on},
    fields::Fields,
    orders, owner,
    quotes::{self, Quotes},
};

pub struct Call {
    account: Option<String>,
    action: Action,
}

enum Action {
    Accounts,
    Market,
    Catalog(Search),
    Log(Option<FederationId>),
    Verdict,
    Federations,
    Federation(FederationId),
    Twin,
    Sales,
    Purchases,
    Quote(Ask),
    Buy { quote: u64 },
    Revoke(GrantId),
    OnOrder { line: &'static str, order: OrderId },
}

impl Call {
    /// Gives `None` if there is no such call. Only a POST changes anything.
    pub fn parse(method: &Method, name: &str, mut fields: Fields) -> Result<Option<Self>> {
        let mut on_order =
            |line| anyhow::Ok(Action::OnOrder { line, order: fields.required("order")? });
        let action = match (method.as_str(), name) {
            ("GET", "accounts") => Action::Accounts,
            ("GET", "market") => Action::Market,
            ("GET", "catalog") => Action::Catalog(Search::parse(&mut fields)?),
            ("GET", "log") => Action::Log(fields.optional("federation")?),
            ("GET", "verdict") => Action::Verdict,
            ("GET", "federations") => Action::Federations,
            ("GET", "federation") => Action::Federation(fields.required("federation")?),
            ("GET", "twin") => Action::Twin,
            ("GET", "sales") => Action::Sales,
            ("GET", "purchases") => Action::Purchases,
            ("POST", "quote") => Action::Quote(quotes::parse_ask(&mut fields)?),
            ("POST", "buy") => Action::Buy { quote: fields.required("quote")? },
            ("POST", "revoke") => Action::Revoke(fields.required("grant")?),
            ("POST", "approve") => on_order("offer approve")?,
            ("POST", "decline") => on_order("offer decline")?,
            ("POST", "collect") => on_order("offer collect")?,
            ("POST", "cancel") => on_order("offer cancel")?,
            _ => return Ok(None),
        };
        let account = if action.is_public() {
            fields.optional("account")?
        } else {
            Some(fields.required("account")?)
        };
        fields.finish()?;
        Ok(Some(Self { account, action }))
    }

    pub async fn run(self, accounts: &Accounts, quotes: &Quotes) -> Result<Value> {
        let context = &accounts.context(self.account)?;
        match self.action {
            Action::Accounts => accounts.describe(),
            Action::Market => Ok(json!({ "market": context.market().await?.address() })),
            Action::Catalog(search) => search.run(context).await,
            Action::Log(None) => run(context, "audit log").await,
            Action::Log(Some(id)) => run_on(context, "audit log --federation", id).await,
            Action::Verdict => run(context, "audit verify").await,
            Action::Federations => run(context, "federation list").await,
            Action::Federation(id) => run_on(context, "federation show", id).await,
            Action::Twin => owner::twin(context).await,
            Action::Sales => owner::sales(context).await,
            Action::Purchases => orders::purchases(context).await,
            Action::Quote(ask) => quotes.make(context, &ask).await,
            Action::Buy { quote } => quotes.buy(context, quote).await,
            Action::Revoke(grant) => run_on(context, "consent revoke", grant).await,
            Action::OnOrder { line, order } => run_on(context, line, order).await,
        }
    }
}

impl Action {
    fn is_public(&self) -> bool {
        matches!(
            self,
            Self::Accounts
                | Self::Market
                | Self::Catalog(_)
                | Self::Log(_)
                | Self::Verdict
                | Self::Federations
                | Self::Federation(_)
        )
    }
}
