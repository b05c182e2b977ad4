//! Why a request failed, in words for the user.

use std::fmt::{self, Display};

pub(super) enum Failure {
    Status { status: u16, retry_after: Option<u64> },
    Transport(ureq::Error),
    NotAListing,
}

impl<E: Into<ureq::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Transport(error.into())
    }
}

/// No text from the server is passed on, since it could say anything to a terminal.
impl Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const INSECURE: &str = "made no secure connection. Check the address and its certificate.";
        formatter.write_str(match self {
            Self::NotAListing => "sent a broken listing. Check that it is a mailbox.",
            Self::Status { status, .. } => match status {
                300..400 => "redirects, which is not followed. Give the mailbox's own address.",
                413 => "refuses a blob this large. Its operator can raise --max-blob.",
                429 => "is limiting the rate of requests from this address. Try again later.",
                502..=504 => "is unreachable behind its proxy. Try again later.",
                507 => "is full, or this place or address has used its share. Tell its operator.",
                _ => return write!(formatter, "answered with status {status}. Check the address."),
            },
            Self::Transport(error) => match error {
                ureq::Error::HostNotFound => "is unreachable: its name is not known.",
                ureq::Error::Timeout(_) => "is unreachable: it did not answer in time.",
                ureq::Error::Tls(_) | ureq::Error::Rustls(_) => INSECURE,
                ureq::Error::Io(error)
                    if error.get_ref().is_some_and(|it| it.is::<rustls::Error>()) =>
                {
                    INSECURE
                }
                _ => "is unreachable, or broke off. Check the address and that it is running.",
            },
        })
    }
}
