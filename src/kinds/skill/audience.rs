//! Whose refusal is an error, and which hosts findings mention at all.

use super::place::Place;
use crate::finding::Basis;
use crate::parts::skill::hosts::{Host, Hosts};

/// In a neutral place, a skill that this many of the six hosts refuse is broken for most users.
const MOST_HOSTS: usize = 4;

#[derive(Clone, Copy)]
pub struct Audience {
    /// The hosts of `--host`, if any were given.
    chosen: Option<Hosts>,
    /// The hosts that the skill's place is meant for. It is empty in a neutral place.
    owners: Hosts,
    is_chapter: bool,
}

impl Audience {
    pub fn new(place: &Place, chosen_ids: &[String]) -> Self {
        let is_chosen = |host: &Host| chosen_ids.iter().any(|id| id == host.tool.id);
        let chosen = (!chosen_ids.is_empty()).then(|| Hosts::matching(is_chosen));
        let owners = place.other_owners.union(Hosts::matching(|host| place.owner == Some(host)));
        Self { chosen, owners, is_chapter: place.is_chapter }
    }

    pub fn is_everyone(self) -> bool {
        self.chosen.is_none()
    }

    pub fn includes(self, host: &Host) -> bool {
        self.chosen.is_none_or(|chosen| chosen.contains(host))
    }

    /// Those of `hosts` that findings may mention.
    pub fn among(self, hosts: Hosts) -> Hosts {
        hosts.filter(|host| self.includes(host))
    }

    /// For a file that these hosts refuse.
    pub fn basis_of_refusal(self, refusing: Hosts) -> Basis {
        let is_error = match self.chosen {
            _ if self.is_chapter => false,
            Some(_) => !self.among(refusing).is_empty(),
            None if self.owners.is_empty() => refusing.count() >= MOST_HOSTS,
            None => refusing.iter().any(|host| self.owners.contains(host)),
        };
        if is_error { Basis::Refused } else { Basis::Suspect }
    }

    /// For a file that hosts do not find, where `usual` applies unless hosts were chosen.
    pub fn basis_of_miss(self, usual: Basis) -> Basis {
        if self.chosen.is_some() && !self.is_chapter { Basis::Refused } else { usual }
    }
}
