//! The fields of connector definitions.

use super::definitions::{ANY_DESCRIPTION, DESCRIPTION, ENABLED, NAME, TEXTS, require_one, text_keys, word};
use crate::check::Context;
use crate::check::repeats::repeats;
use crate::finding::rule;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// Seraph serves each webhook at `/api/automation/webhooks/NAME` and refuses any other address.
    INVALID_WEBHOOK_ENDPOINT = "seraph/invalid-webhook-endpoint", Refused, "A webhook names an endpoint of its own",
    bad: "
        contributes:
          automation_triggers: [automation/push.yaml]
        permissions:
          network: true
        -- automation/push.yaml --
        name: push
        trigger_type: webhook
        endpoint: /hooks/push",
    good: "
        contributes:
          automation_triggers: [automation/push.yaml]
        permissions:
          network: true
        -- automation/push.yaml --
        name: push
        trigger_type: webhook";

    /// A setting is stored under its `key`, so two fields cannot share one.
    DUPLICATE_CONFIG_FIELD = "seraph/duplicate-config-field", Refused, "Two configuration fields have the same key",
    bad: "
        contributes:
          node_adapters: [connectors/nodes/board.yaml]
        -- connectors/nodes/board.yaml --
        name: board
        adapter_kind: canvas
        config_fields:
          - { key: room, label: Room }
          - { key: room, label: Floor }",
    good: "
        contributes:
          node_adapters: [connectors/nodes/board.yaml]
        -- connectors/nodes/board.yaml --
        name: board
        adapter_kind: canvas
        config_fields:
          - { key: room, label: Room }
          - { key: floor, label: Floor }";

    /// Seraph has no secret storage for the settings of managed connectors, and refuses a field
    /// that asks for it.
    SECRET_CONFIG_FIELD = "seraph/secret-config-field", Refused, "A managed connector has a secret field",
    bad: "
        contributes:
          managed_connectors: [connectors/managed/crm.yaml]
        -- connectors/managed/crm.yaml --
        name: crm
        provider: acme
        config_fields:
          - { key: account, label: Account, secret: true }",
    good: "
        contributes:
          managed_connectors: [connectors/managed/crm.yaml]
        -- connectors/managed/crm.yaml --
        name: crm
        provider: acme
        config_fields:
          - { key: account, label: Account }";
}

const CAPABILITIES: Field = optional("capabilities", TEXTS, "What it can do.");
const REQUIRES_NETWORK: Field = optional("requires_network", BOOL, "Whether it uses the network.");
const REQUIRES_DAEMON: Field = optional("requires_daemon", BOOL, "Whether it needs Seraph's desktop daemon.");

const KEY: Field = required("key", NON_BLANK, "The name under which the setting is stored.");
const LABEL: Field = required("label", NON_BLANK, "The display name.");
const REQUIRED: Field = optional("required", BOOL, "Whether it must be filled in; true by default.");
const INPUT: Field =
    optional("input", word(&["text", "password", "url", "select"]).or_blank(), "The type of input box.");
const CONFIG_FIELDS: Field = optional(
    "config_fields",
    list(&open(Mention::Typos, &[KEY, LABEL, REQUIRED, INPUT])).with_rule(unique_config_keys),
    "The settings that the operator fills in.",
);

pub const FREE_FORM: Shape = either(&[map(&ANY), list(&ANY)]);

pub const MCP_SERVER: Shape = open(
    Mention::Typos,
    &[
        NAME,
        ANY_DESCRIPTION,
        ENABLED,
        required("url", NON_BLANK, "The server's address."),
        optional("transport", word(&["streamable-http"]).or_blank(), "How to reach it; only streamable-http."),
        optional("headers", map(&STRING).with_rule(text_keys), "HTTP headers to send."),
        optional("auth_hint", STRING, "How the operator gets credentials."),
    ],
);

pub const CHANNEL: Shape = open(
    Mention::Typos,
    &[
        NAME,
        ANY_DESCRIPTION,
        ENABLED,
        required("transport", word(&["websocket", "native_notification"]), "Either websocket or native_notification."),
    ],
);

pub const TRIGGER: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        ENABLED,
        required(
            "trigger_type",
            word(&["cron", "webhook", "poll", "pubsub"]),
            "One of cron, webhook, poll and pubsub.",
        ),
        optional("schedule", STRING, "When a cron or poll trigger fires."),
        optional("endpoint", STRING, "Where a webhook is served, which its name decides."),
        optional("topic", STRING, "What a pubsub trigger listens to."),
        CAPABILITIES,
        CONFIG_FIELDS,
        REQUIRES_NETWORK,
    ],
)
.with_rule(webhook_endpoint);

pub const BROWSER: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        ENABLED,
        required(
            "provider_kind",
            word(&["browserbase", "local", "remote_cdp", "extension_relay"]),
            "One of browserbase, local, remote_cdp and extension_relay.",
        ),
        CAPABILITIES,
        CONFIG_FIELDS,
        REQUIRES_NETWORK,
        REQUIRES_DAEMON,
    ],
);

pub const MESSAGING: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        ENABLED,
        required(
            "platform",
            word(&["telegram", "discord", "slack", "email", "matrix", "sms", "webhook"]),
            "The messaging service, such as slack or email.",
        ),
        optional("delivery_modes", TEXTS, "How messages are delivered."),
        CONFIG_FIELDS,
        REQUIRES_NETWORK,
    ],
);

pub const NODE: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        ENABLED,
        required(
            "adapter_kind",
            word(&["companion", "canvas", "device", "camera", "notification"]),
            "One of companion, canvas, device, camera and notification.",
        ),
        CAPABILITIES,
        CONFIG_FIELDS,
        REQUIRES_NETWORK,
        REQUIRES_DAEMON,
    ],
);

pub const MEMORY: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        ENABLED,
        required(
            "provider_kind",
            NON_BLANK.with_string_rule(memory_provider_kind),
            "The type of store, in lower case.",
        ),
        Field { shape: list(&word(&["retrieval", "user_model", "consolidation"])), ..CAPABILITIES },
        optional("canonical_memory_owner", word(&["seraph"]), "Who owns the memory; always seraph."),
        optional("canonical_write_mode", word(&["additive_only"]), "How the store may write; always additive_only."),
        optional(
            "quality_declaration",
            open(Mention::Never, &[optional("suppression_rules", TEXTS, "When its results are held back.")]),
            "How far its results can be trusted.",
        ),
        CONFIG_FIELDS,
        REQUIRES_NETWORK,
    ],
);

pub const MANAGED: Shape = open(
    Mention::Typos,
    &[
        NAME,
        ANY_DESCRIPTION,
        ENABLED,
        required("provider", NON_BLANK, "The service that it connects to."),
        optional("auth_kind", word(&["none", "api_key", "oauth", "basic", "webhook"]).or_blank(), "How it signs in."),
        CAPABILITIES,
        optional("setup_steps", TEXTS, "What the operator does to set it up."),
        Field {
            shape: list(&open(
                Mention::Typos,
                &[KEY, LABEL, REQUIRED, INPUT, optional("secret", BOOL.with_rule(not_secret), "Always false.")],
            )),
            ..CONFIG_FIELDS
        },
        optional("runtime_adapter", RUNTIME_ADAPTER, "The MCP tools that carry out its requests."),
    ],
);

const RUNTIME_ADAPTER: Shape = open(
    Mention::Typos,
    &[
        required("kind", word(&["mcp_server"]), "Always mcp_server."),
        required("server_names", TEXTS.non_empty(), "The MCP servers that can serve it."),
        required("routes", map(&ROUTE).non_empty().with_rule(routes), "The tools for each contract."),
    ],
);

const ROUTE: Shape = open(
    Mention::Typos,
    &[
        optional("tool_names", TEXTS, "The tools that can serve the contract."),
        optional("actions", map(&ACTION).non_empty().with_rule(text_keys), "The changes that it can make."),
        optional("result_kind", NON_BLANK, "The type of result."),
        optional("query_param", NON_BLANK, "The argument that takes the query."),
        optional("per_page_param", NON_BLANK, "The argument that takes the page size."),
    ],
);

const ACTION: Shape = open(
    Mention::Typos,
    &[
        required("tool_names", TEXTS.non_empty(), "The tools that can carry out the action."),
        optional("target_reference_mode", NON_BLANK, "How its target is named."),
        optional("target_argument_name", NON_BLANK, "The argument that takes the target."),
        optional("number_argument_name", NON_BLANK, "The argument that takes the target's number."),
        optional("required_payload_fields", TEXTS, "The fields that a request must have."),
        optional(
            "payload_argument_map",
            map(&NON_BLANK).with_rule(text_keys),
            "The argument for each field of a request.",
        ),
        optional("fixed_arguments", map(&ANY).with_rule(text_keys), "Arguments that are always sent."),
    ],
);

fn routes(routes: &Node, cx: &mut Context<'_>) {
    text_keys(routes, cx);
    for route in routes.entries().filter(|route| route.value.is_map() && route.value["actions"].is_null()) {
        require_one("route", &["tool_names", "actions"], &route.value, route.key.span, cx);
    }
}

fn unique_config_keys(fields: &Node, cx: &mut Context<'_>) {
    for (key, first) in repeats(fields.items().iter().filter_map(|field| field["key"].as_text())) {
        cx.report(&DUPLICATE_CONFIG_FIELD, key, format!("two configuration fields have the key `{key}`"))
            .related(first, "also used here")
            .help("give each field its own key");
    }
}

fn not_secret(secret: &Node, cx: &mut Context<'_>) {
    if secret.as_bool() == Some(true) {
        cx.report(&SECRET_CONFIG_FIELD, secret, "a managed connector may not have a secret field")
            .help("delete the field; Seraph cannot store a secret for a managed connector");
    }
}

fn webhook_endpoint(trigger: &Node, cx: &mut Context<'_>) {
    let (Some(name), Some(endpoint)) = (trigger["name"].as_text(), trigger["endpoint"].as_text()) else { return };
    let served = format!("/api/automation/webhooks/{name}");
    if trigger["trigger_type"].as_text().is_some_and(|sort| sort.text == "webhook") && endpoint.text != served {
        cx.report(&INVALID_WEBHOOK_ENDPOINT, endpoint, format!("this webhook can only be served at `{served}`"))
            .help("delete `endpoint`, or write that address");
    }
}

fn memory_provider_kind(sort: Str<'_>, cx: &mut Context<'_>) {
    if !sort.trim().chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_' | '-' | '\\')) {
        cx.report(&UNKNOWN_VALUE, sort, format!("`provider_kind` cannot be `{sort}`"))
            .help("use only lower-case letters, digits, `-` and `_`");
    }
}
