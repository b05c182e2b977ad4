//! All that a page can ask for.

use anyhow::Result;
use hyper::Method;
use serde_json::{Value, to_value};
use twinmarket_app::{
    audit::{Filter, Scope},
    buying::Ask,
    protocol::{FederationId, GrantId, ModelId, OrderId},
};

use crate::{
    accounts::Accounts,
    catalog::PageRequest,
    fields::Fields,
    quotes::{self, Quotes},
    views,
};

pub struct Call {
    account: Option<String>,
    action: Action,
}

enum Action {
    Accounts,
    LaterMetrics,
    Market,
    Catalog(PageRequest),
    Log(Option<FederationId>),
    Verdict,
    Federations,
    Federation(FederationId),
    Prediction(ModelId),
    Twin,
    Sales,
    Purchases,
    Quote(Ask),
    Buy { quote: u64 },
    Revoke(GrantId),
    Approve(OrderId),
    Decline(OrderId),
    Collect(OrderId),
    Cancel(OrderId),
}

impl Call {
    /// Gives `None` if there is no such call. Only a POST changes anything.
    pub fn parse(method: &Method, name: &str, mut fields: Fields) -> Result<Option<Self>> {
        let action = match (method.as_str(), name) {
            ("GET", "accounts") => Action::Accounts,
            ("GET", "later-metrics") => Action::LaterMetrics,
            ("GET", "market") => Action::Market,
            ("GET", "catalog") => Action::Catalog(PageRequest::parse(&mut fields)?),
            ("GET", "log") => Action::Log(fields.optional("federation")?),
            ("GET", "verdict") => Action::Verdict,
            ("GET", "federations") => Action::Federations,
            ("GET", "federation") => Action::Federation(fields.required("federation")?),
            ("GET", "prediction") => Action::Prediction(fields.required("model")?),
            ("GET", "twin") => Action::Twin,
            ("GET", "sales") => Action::Sales,
            ("GET", "purchases") => Action::Purchases,
            ("POST", "quote") => Action::Quote(quotes::parse_ask(&mut fields)?),
            ("POST", "buy") => Action::Buy { quote: fields.required("quote")? },
            ("POST", "revoke") => Action::Revoke(fields.required("grant")?),
            ("POST", "approve") => Action::Approve(fields.required("order")?),
            ("POST", "decline") => Action::Decline(fields.required("order")?),
            ("POST", "collect") => Action::Collect(fields.required("order")?),
            ("POST", "cancel") => Action::Cancel(fields.required("order")?),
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
        let app = accounts.app(self.account.as_deref())?;
        Ok(match self.action {
            Action::Accounts => to_value(accounts.list()?),
            Action::LaterMetrics => to_value(views::LaterMetric::all()),
            Action::Market => to_value(views::Market { market: app.market_address().await? }),
            Action::Catalog(page) => {
                let buyer = self.account.map(|_| app.address()).transpose()?;
                to_value(page.run(app, buyer).await?)
            }
            Action::Log(federation) => to_value(app.log(federation, &Filter::default()).await?),
            Action::Verdict => to_value(app.verify(Scope::Everything).await?),
            Action::Federations => to_value(app.federations().await?),
            Action::Federation(id) => to_value(app.federation_history(id).await?),
            Action::Prediction(id) => to_value(app.prediction(id).await.to_string()),
            Action::Twin => to_value(views::Twin::of(app).await?),
            Action::Sales => to_value(views::Sales::of(app).await?),
            Action::Purchases => to_value(views::Purchases::of(app).await?),
            Action::Quote(ask) => to_value(quotes.make(app, &ask).await?),
            Action::Buy { quote } => to_value(quotes.buy(app, quote).await?),
            Action::Revoke(grant) => to_value(app.revoke(grant).await?),
            Action::Approve(order) => to_value(app.approve(order).await?),
            Action::Decline(order) => to_value(app.decline(order).await?),
            Action::Collect(order) => to_value(app.collect(order).await?),
            Action::Cancel(order) => to_value(app.cancel(order).await?),
        }?)
    }
}

impl Action {
    fn is_public(&self) -> bool {
        matches!(
            self,
            Self::Accounts
                | Self::LaterMetrics
                | Self::Market
                | Self::Catalog(_)
                | Self::Log(_)
                | Self::Verdict
                | Self::Federations
                | Self::Federation(_)
                | Self::Prediction(_)
        )
    }
}
