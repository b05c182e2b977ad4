//! What the global options lead to.

use std::path::PathBuf;

use anyhow::{Result, bail};
use twinmarket_app::{App, protocol::Address};

use crate::{
    cli::Globals,
    secrets::PasswordSource,
    shell::{Output, Shell},
    terminal::Terminal,
};

pub struct Context {
    pub app: App,
    pub shell: Shell,
    pub password: PasswordSource,
}

impl Context {
    pub fn new(globals: Globals, shell: Shell) -> Result<Self> {
        let password = PasswordSource::new(globals.password_file)?;
        let mut app = App::new(globals.home, Terminal::new(shell, password.clone(), globals.yes))?;
        if let Some(account) = &globals.account {
            app = app.acting_as(account);
        }
        if let Some(chain) = &globals.chain {
            app = app.on_chain(chain);
        }
        if let Some(market) = globals.on_market {
            app = app.on_market(market);
        }
        Ok(Self { app, shell, password })
    }

    /// Writes a document to the file `out`, with a `remark` on it, or else to standard output.
    pub fn deliver(&self, bytes: &[u8], out: Option<PathBuf>, remark: &str) -> Result<Output> {
        let Some(path) = out else {
            self.shell.print_document(bytes)?;
            return Output::already_printed();
        };
        let written = self.app.write_file(&path, bytes)?;
        Output::new(&written, format!("Wrote {}.{remark}", written.file))
    }

    /// The address in an option that names an account.
    pub fn address(&self, who: Option<&str>) -> Result<Option<Address>> {
        who.map(|who| self.app.address_named(who)).transpose()
    }

    pub fn addresses(&self, names: &[String]) -> Result<Vec<Address>> {
        names.iter().map(|name| self.app.address_named(name)).collect()
    }

    pub fn aggregators(&self, names: &[String]) -> Result<[Address; 2]> {
        if names.len() == 2
            && let [first, second] = self.addresses(names)?[..]
            && first != second
        {
            return Ok([first, second]);
        }
        bail!("Give exactly two different aggregators, as FIRST,SECOND.")
    }
}
