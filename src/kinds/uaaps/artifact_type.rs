//! The three types of artifact that a package can declare.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ArtifactType {
    Skill,
    Agent,
    Command,
}

impl ArtifactType {
    pub const ALL: [Self; 3] = [Self::Skill, Self::Agent, Self::Command];

    /// Its key in the manifest, which is also the name of its default folder.
    pub fn key(self) -> &'static str {
        match self {
            Self::Skill => "skills",
            Self::Agent => "agents",
            Self::Command => "commands",
        }
    }

    /// The file that defines an artifact that is a folder. A command is never a folder.
    pub fn main_file(self) -> Option<&'static str> {
        match self {
            Self::Skill => Some("SKILL.md"),
            Self::Agent => Some("agent.yaml"),
            Self::Command => None,
        }
    }
}
