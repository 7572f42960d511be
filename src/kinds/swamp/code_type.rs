//! The types of code that an extension can publish.

/// Each has a list in the manifest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CodeType {
    Model,
    Vault,
    Driver,
    Datastore,
    Report,
    Webhook,
}
