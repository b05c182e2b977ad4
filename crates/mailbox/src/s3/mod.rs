//! A mailbox in an S3-compatible bucket.
//!
//! Keys come only from the environment: no profile or metadata service is asked.

mod transport;

use std::{collections::BTreeMap, env, time::Duration};

use object_store::{RetryConfig, aws::AmazonS3Builder, path::Path, prefix::PrefixStore};
use url::Url;

use self::transport::Transport;
use crate::{
    error::{Error, failed},
    objects::Objects,
};

const FORM: &str = "an S3 mailbox is s3://BUCKET[/PREFIX][?endpoint=URL&region=NAME], with its keys \
    in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.";

/// The bucket at `location`, with whatever the usual `AWS_` variables add.
pub(crate) fn open(location: &str) -> Result<Objects, Error> {
    // Not quoted, since it may hold a password.
    let url = Url::parse(location).ok().filter(is_bare).ok_or_else(|| failed(FORM))?;
    let mut options: BTreeMap<_, _> = url.query_pairs().into_owned().collect();
    let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let region = options.remove("region").or(variable("AWS_REGION"));
    let region = region.or(variable("AWS_DEFAULT_REGION")).unwrap_or("us-east-1".into());
    let endpoint = options.remove("endpoint").or(variable("AWS_ENDPOINT_URL"));
    let endpoint = endpoint.unwrap_or_else(|| format!("https://s3.{region}.amazonaws.com"));

    let is_web = |url: &Url| matches!(url.scheme(), "http" | "https") && url.query().is_none();
    let endpoint = Url::parse(&endpoint).ok().filter(|url| is_web(url) && is_bare(url));
    let bucket = url.host_str().filter(|bucket| is_name(bucket));
    let (Some(endpoint), Some(bucket), Ok(prefix), true) =
        (endpoint, bucket, Path::parse(url.path()), options.is_empty() && is_name(&region))
    else {
        return Err(failed(FORM));
    };

    let retry = RetryConfig {
        max_retries: 3,
        retry_timeout: Duration::from_secs(60),
        ..Default::default()
    };
    let builder = AmazonS3Builder::new()
        .with_http_connector(Transport::to(&endpoint))
        .with_endpoint(endpoint)
        .with_allow_http(true)
        .with_region(region)
        .with_bucket_name(bucket)
        .with_retry(retry);
    let bucket = with_keys(builder, variable)?.build().map_err(failed)?;
    Ok(Objects::remote(PrefixStore::new(bucket, prefix)))
}

/// With no keys, requests go unsigned. Left to itself the library would ask a cloud's metadata
/// service, and so lend this machine's role to whoever wrote the deployment file.
fn with_keys(
    builder: AmazonS3Builder,
    variable: impl Fn(&'static str) -> Option<String>,
) -> Result<AmazonS3Builder, Error> {
    let keys = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"].map(variable);
    // The library puts them in headers unchecked.
    if !keys.iter().flatten().all(|key| key.bytes().all(|byte| byte.is_ascii_graphic())) {
        return Err(failed("an AWS_ key has a space, a line break or a character outside ASCII."));
    }
    let (builder, id, secret) = match keys {
        [None, None, _] => (builder.with_skip_signature(true), String::new(), String::new()),
        [Some(id), Some(secret), None] => (builder, id, secret),
        [Some(id), Some(secret), Some(token)] => (builder.with_token(token), id, secret),
        _ => {
            return Err(failed(
                "set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither.",
            ));
        }
    };
    Ok(builder.with_access_key_id(id).with_secret_access_key(secret))
}

fn is_bare(url: &Url) -> bool {
    url.username().is_empty() && url.password().or(url.fragment()).is_none()
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
}
