//! `serve`, over plain HTTP and in Chromium.

mod accounts;
mod browser;
mod guards;
mod market;
mod pages;
pub mod server;
