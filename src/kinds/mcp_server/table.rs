//! The fields of `server.json`, by the schema of 2025-12-11.

use super::{inputs, listing, packages, transports, versions};
use crate::finding::Basis;
use crate::shape::*;

pub static MANIFEST: Table = Table {
    tool: "the MCP registry",
    root: dropping(SERVER),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

/// The publisher decodes the file into structs and sends those, so an unknown key just vanishes.
const fn dropping(fields: &'static [Field]) -> Shape {
    open(Mention::Note, fields).keys_in_any_case()
}

const SERVER: &[Field] = &[
    required("$schema", STRING.with_string_rule(listing::check_schema), "The URL of the registry's schema."),
    required("name", NAME, "The namespace and the name, as in `io.github.acme/weather`."),
    required("description", STRING.length(1, 100), "What the server does, in at most 100 characters."),
    required("version", VERSION, "The version of this listing. Each one can be published once."),
    optional("title", STRING.max_length(100).with_string_rule(listing::check_title), "The name that users see."),
    optional("websiteUrl", STRING.with_string_rule(listing::check_website), "The server's home page, over HTTPS."),
    optional("repository", dropping(REPOSITORY).with_rule(listing::check_repository), "Where the source code is."),
    optional("icons", list(&dropping(ICON)), "Images for clients to show."),
    optional("packages", list(&dropping(PACKAGE)), "The packages that run the server on the user's machine."),
    optional("remotes", list(&dropping(REMOTE)), "The addresses at which the server is hosted."),
    optional("_meta", open(Mention::Note, META), "Data for other registries."),
];

const NAME: Shape = STRING
    .max_length(200)
    .matching(
        r"^[a-zA-Z0-9][a-zA-Z0-9.-]*[a-zA-Z0-9]/[a-zA-Z0-9][a-zA-Z0-9._-]*[a-zA-Z0-9]$",
        "a namespace and a name with one `/` between them, each starting and ending with a letter or digit",
    )
    .reported_as(&listing::INVALID_NAME);

const VERSION: Shape = STRING.length(1, 255).with_string_rule(versions::check_of_listing);

const REPOSITORY: &[Field] = &[
    optional("url", STRING, "The repository's URL, with no path inside it."),
    optional("source", suggesting(&listing::FORGES), "The service that hosts it."),
    optional("id", STRING, "The repository's id at that service."),
    optional("subfolder", STRING.with_string_rule(listing::check_subfolder), "The server's folder in a monorepo."),
];

const ICON: &[Field] = &[
    required("src", STRING.length(1, 255).with_string_rule(listing::check_https), "The image's HTTPS URL."),
    optional(
        "mimeType",
        one_of(&["image/png", "image/jpeg", "image/jpg", "image/svg+xml", "image/webp"]).or_blank(),
        "The image's format.",
    ),
    optional(
        "sizes",
        list(&STRING.matching(r"^([0-9]+x[0-9]+|any)$", "a size such as `48x48`, or `any`")),
        "Its sizes.",
    ),
    optional("theme", one_of(&["light", "dark"]).or_blank(), "The background that it is made for."),
];

const META: &[Field] = &[optional(
    "io.modelcontextprotocol.registry/publisher-provided",
    map(&ANY).with_rule(listing::check_metadata_size),
    "Anything, up to 4,096 bytes.",
)];

const PACKAGE: &[Field] = &[
    required("registryType", suggesting(&packages::REGISTRY_TYPES).non_empty(), "The registry that has the package."),
    required("identifier", STRING.non_empty(), "The package's name, the image with its tag, or the bundle's URL."),
    required("transport", dropping(TRANSPORT), "How a client talks to the running server."),
    optional("version", STRING.max_length(255).with_string_rule(versions::check_is_exact), "The package's version."),
    optional("registryBaseUrl", STRING, "The address of the package registry."),
    optional("fileSha256", STRING.with_string_rule(packages::check_hash), "The SHA-256 hash of a bundle."),
    optional("runtimeHint", suggesting(&["npx", "uvx", "docker", "dnx"]), "The program that runs the package."),
    optional("runtimeArguments", list(&ARGUMENT), "The arguments for that program."),
    optional("packageArguments", list(&ARGUMENT), "The arguments for the server."),
    optional("environmentVariables", list(&NAMED_INPUT), "The variables that the server is started with."),
    moved("env", "list the variables under `environmentVariables`"),
    moved("args", "list the arguments under `packageArguments`"),
];

const TRANSPORT: &[Field] = &[
    required(
        "type",
        suggesting(&transports::TYPES).with_string_rule(transports::check_type),
        "`stdio`, `streamable-http` or `sse`.",
    ),
    optional("url", STRING, "Where the running server listens."),
    optional("headers", list(&NAMED_INPUT), "The HTTP headers that a client sends."),
];

const REMOTE: &[Field] = &[
    required(
        "type",
        suggesting(&transports::REMOTE_TYPES).with_string_rule(transports::check_remote_type),
        "`streamable-http` or `sse`.",
    ),
    required("url", STRING.non_empty(), "The server's URL, in which `{name}` stands for one of `variables`."),
    optional("headers", list(&NAMED_INPUT), "The HTTP headers that a client sends."),
    VARIABLES,
];

const INPUT: &[Field] = &[
    optional("description", STRING, "What the user should enter."),
    optional("value", STRING, "A fixed value, in which `{name}` stands for one of `variables`."),
    optional("default", STRING, "The value unless the user gives one. It is a string for every format."),
    optional("placeholder", STRING, "An example to show in the empty field."),
    optional("isRequired", BOOL, "Whether the server needs a value."),
    optional("isSecret", BOOL, "Whether clients must keep the value secret."),
    optional("choices", STRINGS, "The values to choose from."),
    optional("format", one_of(&["string", "number", "boolean", "filepath"]).or_blank(), "The value's type."),
    renamed("required", "isRequired"),
    renamed("secret", "isSecret"),
];

const VARIABLES: Field = optional("variables", map(&dropping(INPUT)), "The inputs that fill in each `{name}`.");

const NAMED_INPUT: Shape =
    dropping(&[required("name", STRING, "The name of the variable or header."), VARIABLES]).extends(&[INPUT]);

const ARGUMENT: Shape = dropping(&[
    required("type", one_of(&["named", "positional"]), "`named` for a flag, or `positional`."),
    optional("name", STRING, "The flag, as in `--port`."),
    optional("valueHint", STRING, "What to call a positional argument."),
    optional("isRepeated", BOOL, "Whether it can be given more than once."),
    VARIABLES,
])
.extends(&[INPUT])
.with_rule(inputs::check_argument);
