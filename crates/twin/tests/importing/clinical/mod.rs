//! FHIR, C-CDA, conditions and pulling from a server.

mod ccda;
mod conditions;
mod files;
mod observations;
mod patients;
mod public_data;
mod pull;
pub mod resources;
mod server;
mod versions;
