//! What every outgoing request has in common.

use std::{sync::Arc, time::Duration};

use ureq::{Agent, config::ConfigBuilder, tls::TlsConfig, typestate::AgentScope};
use url::{Host, Url};

/// Settings for talking to the server at `url`: public authorities' certificates, no redirects, and
/// every status left to the caller.
pub fn agent_for(url: &Url) -> ConfigBuilder<AgentScope> {
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but is a far smaller build"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .http_status_as_error(false)
        .max_redirects(0)
        .user_agent("twinmarket")
        // Shorter than servers keep an idle connection.
        .max_idle_age(Duration::from_secs(5))
        .timeout_connect(Some(Duration::from_secs(10)));
    // A proxy from the environment could read whatever is not encrypted.
    if url.scheme() != "https" || is_loopback(url) { config.proxy(None) } else { config }
}

/// Whether `url` names this machine.
pub fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.to_canonical().is_loopback(),
        other => other == Some(Host::Domain("localhost")),
    }
}
