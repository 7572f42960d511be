//! Homeboy also reads a list in place of an object, taking its items for the fields in the order of
//! its own source. Nobody means that, but such a manifest loads.

use Slot::*;

use crate::check::Context;
use crate::finding::Basis;
use crate::shape::WrongType;
use crate::tree::Node;

/// A list that loads in place of an object is a mistake, but not one that Homeboy refuses.
pub fn report_wrong_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let path = fault.path();
    let finding = fault.report(cx);
    if LAYOUTS.iter().any(|layout| layout.is_at(&path) && layout.loads(fault.value)) {
        finding.basis(Basis::Suspect).help("write an object; Homeboy loads this list only by accident");
    }
}

/// What a position takes. What is nested deeper is not judged, so a doubt ends as a warning.
#[derive(Clone, Copy)]
enum Slot {
    Text,
    /// A string or null.
    MaybeText,
    Texts,
    Flag,
    List,
    Object,
    Any,
}

impl Slot {
    fn takes(self, item: &Node) -> bool {
        match self {
            Text => item.as_str().is_some(),
            MaybeText => item.as_str().is_some() || item.is_null(),
            Texts => item.is_list() && item.strings().count() == item.items().len(),
            Flag => item.as_bool().is_some(),
            List => item.is_list(),
            Object => item.is_map(),
            Any => true,
        }
    }
}

/// The fields of one object, in order.
struct Layout {
    /// Keys joined by dots, where `*` is each entry or item.
    path: &'static str,
    required: &'static [Slot],
    /// The last fields, which have defaults. A field that is only optional has none in a list.
    defaulted: &'static [Slot],
}

impl Layout {
    fn is_at(&self, path: &[Option<&str>]) -> bool {
        let steps = self.path.split('.');
        steps.clone().count() == path.len() && steps.zip(path).all(|(step, key)| step == "*" || Some(step) == *key)
    }

    fn loads(&self, list: &Node) -> bool {
        let items = list.items();
        let lengths = self.required.len()..=self.required.len() + self.defaulted.len();
        let slots = self.required.iter().chain(self.defaulted);
        list.is_list() && lengths.contains(&items.len()) && slots.zip(items).all(|(slot, item)| slot.takes(item))
    }
}

const fn layout(path: &'static str, required: &'static [Slot], defaulted: &'static [Slot]) -> Layout {
    Layout { path, required, defaulted }
}

/// An object that is not here, such as `executable`, is never read from a list.
#[rustfmt::skip]
const LAYOUTS: &[Layout] = &[
    layout("actions.*", &[Text, Text, Text, MaybeText, MaybeText, Any, Any, MaybeText, MaybeText, MaybeText], &[]),
    layout("agent_task", &[], &[MaybeText]),
    layout("artifact_cleanup", &[], &[List]),
    layout("artifact_cleanup.declarations.*", &[Text, Text, Text], &[List, MaybeText, Any, MaybeText]),
    layout("artifact_cleanup.declarations.*.scopes.*", &[], &[Texts, Flag, Any]),
    layout("audit", &[MaybeText, Any, Texts, Texts, Object, Object, Object, Any], &[]),
    layout("audit.detector_rules",
        &[], &[Texts, Texts, Texts, Texts, Texts, Texts, List, Any, List, List, Any, Any, Any, Any, Any, Any, Any, Any, Any, Any, Any, Any, Any]),
    layout("audit.detector_rules.artifact_portability", &[], &[Any, Texts, Texts]),
    layout("audit.detector_rules.command_status_contracts", &[], &[Texts, Texts, List]),
    layout("audit.detector_rules.command_status_contracts.scenarios.*",
        &[Text, MaybeText, Text], &[MaybeText, Flag, Object, MaybeText, Texts, Any, Texts, Any, Flag]),
    layout("audit.detector_rules.config_key_usage", &[], &[List]),
    layout("audit.detector_rules.config_key_usage.rules.*", &[Text], &[Texts, List, List, List, Texts]),
    layout("audit.detector_rules.config_key_usage.rules.*.accessor_patterns.*", &[Text], &[Text, MaybeText]),
    layout("audit.detector_rules.config_key_usage.rules.*.read_patterns.*", &[Text], &[Text, MaybeText]),
    layout("audit.detector_rules.config_key_usage.rules.*.write_patterns.*", &[Text], &[Text, MaybeText]),
    layout("audit.detector_rules.convention_tag_globs.*", &[Text], &[Texts]),
    layout("audit.detector_rules.core_boundary_leaks", &[], &[Texts, Texts, Texts, Texts, Texts, Texts]),
    layout("audit.detector_rules.detector_profile",
        &[], &[Flag, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, List, Texts]),
    layout("audit.detector_rules.duplication_detector", &[], &[Texts, Texts]),
    layout("audit.detector_rules.known_symbols", &[], &[List, List, List, Any]),
    layout("audit.detector_rules.known_symbols.bootstrap_paths.*", &[Text], &[List]),
    layout("audit.detector_rules.known_symbols.bootstrap_paths.*.symbols.*", &[Text, Text], &[]),
    layout("audit.detector_rules.known_symbols.header_versions.*", &[Text, Text], &[List]),
    layout("audit.detector_rules.known_symbols.header_versions.*.symbols.*", &[Text, Text, Text], &[]),
    layout("audit.detector_rules.known_symbols.manifest_packages.*", &[Text, Texts, Text], &[List]),
    layout("audit.detector_rules.known_symbols.manifest_packages.*.symbols.*", &[Text, Text], &[]),
    layout("audit.detector_rules.known_symbols.source_scan", &[], &[Texts, Texts, Texts]),
    layout("audit.detector_rules.mutating_resource_access", &[], &[Texts, Texts, Texts, Texts, Texts, Texts]),
    layout("audit.detector_rules.policy_flow", &[], &[List]),
    layout("audit.detector_rules.policy_flow.rules.*", &[Text, Text, Texts, Text], &[List, Text, Text]),
    layout("audit.detector_rules.policy_flow.rules.*.decision_sinks.*", &[Text, Text, Text], &[]),
    layout("audit.detector_rules.public_registry_exposure",
        &[], &[Texts, Texts, Texts, Texts, Any, Texts, Flag, Texts, Texts]),
    layout("audit.detector_rules.redirect_validation", &[], &[Texts, Texts, Texts, Texts, Texts, Texts, Texts]),
    layout("audit.detector_rules.remote_execution_safety",
        &[], &[Text, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts, Texts]),
    layout("audit.detector_rules.test_wiring", &[], &[List]),
    layout("audit.detector_rules.test_wiring.policies.*",
        &[Text], &[Texts, Texts, Texts, Texts, Flag, Texts, Text, Text, Text, Text]),
    layout("audit.detector_rules.thin_command_adapter",
        &[], &[Text, Texts, Texts, Flag, Texts, Texts, Texts, Texts, Texts, List, Any]),
    layout("audit.detector_rules.thin_command_adapter.orchestration_markers.*", &[Text], &[Texts, Any, Texts]),
    layout("audit.doc_targets.*", &[Text], &[MaybeText, MaybeText]),
    layout("audit.feature_context.*", &[], &[Flag, Flag]),
    layout("audit.test_mapping",
        &[Texts, Texts, Text], &[Text, Flag, Texts, Texts, Object, MaybeText, Any, Any, Any, Texts, Texts]),
    layout("audit.test_mapping.behavior_scenario_names", &[], &[Texts, Texts]),
    layout("audit.test_mapping.include_wrapper", &[Texts, Text], &[]),
    layout("audit.test_mapping.vacuity", &[Texts], &[Texts, Texts, Any]),
    layout("audit.test_mapping.vacuity.package_name", &[Text, MaybeText, Text], &[Flag]),
    layout("autofix_verify", &[Text], &[Texts, Any]),
    layout("bench", &[MaybeText], &[]),
    layout("build", &[Texts, Texts, MaybeText, MaybeText, MaybeText, MaybeText, MaybeText], &[Texts, Texts]),
    layout("ci", &[], &[Object, Object]),
    layout("ci.profiles.*", &[], &[MaybeText, Texts]),
    layout("cli", &[Text, Text, Text, MaybeText, MaybeText, Object, List, Any], &[]),
    layout("cli.auto_flags.*", &[Any, Text], &[]),
    layout("cli.auto_flags.*.when", &[MaybeText], &[]),
    layout("cli.help", &[MaybeText, MaybeText], &[Texts]),
    layout("component_env", &[Text], &[]),
    layout("composition", &[], &[Texts]),
    layout("contract_producers.*", &[Text, Text, Text, Any], &[List]),
    layout("contract_producers.*.invocation", &[Text], &[Texts, Texts, MaybeText, MaybeText]),
    layout("contract_producers.*.produces.*", &[Text], &[MaybeText, MaybeText]),
    layout("deploy", &[List, List, Texts, List, List, List, List, List, Any], &[]),
    layout("deploy.archive_install.*", &[Text, Text, Flag, Any], &[Flag]),
    layout("deploy.archive_install.*.required_header", &[MaybeText, MaybeText, Text], &[]),
    layout("deploy.overrides.*", &[Text, Text, Text, MaybeText], &[Flag]),
    layout("deploy.owner_hints.*", &[Text, Text], &[]),
    layout("deploy.path_roots.*", &[Text, Text, Flag, MaybeText], &[]),
    layout("deploy.remote_path_inference.*", &[Any, Text], &[]),
    layout("deploy.remote_path_inference.*.when_file_contains", &[Text, Text], &[]),
    layout("deploy.since_tag", &[Texts, MaybeText], &[]),
    layout("deploy.verifications.*", &[Text, MaybeText, MaybeText], &[]),
    layout("deploy.version_patterns.*", &[Text, Text], &[]),
    layout("deps", &[MaybeText], &[]),
    layout("diagnostics", &[], &[List]),
    layout("diagnostics.tools.*", &[Text], &[MaybeText, Texts, MaybeText]),
    layout("env_provider", &[Text], &[Texts]),
    layout("executable.inputs.*", &[Text, Text, Text, MaybeText, Any, Any, Any, Any, Text], &[]),
    layout("executable.inputs.*.options.*", &[Text, Text], &[]),
    layout("executable.runtime", &[MaybeText, MaybeText, MaybeText, Any, MaybeText, MaybeText], &[]),
    layout("fuzz",
        &[MaybeText], &[Texts, List, List, MaybeText, Texts, MaybeText, MaybeText, MaybeText, MaybeText, MaybeText]),
    layout("fuzz.runtime_helpers.*", &[Text], &[MaybeText]),
    layout("fuzz.workloads.*", &[Text], &[MaybeText, MaybeText, Any]),
    layout("fuzz.workloads.*.lifecycle", &[], &[Text, Any, List, Object]),
    layout("fuzz.workloads.*.lifecycle.phases.*", &[Text, Text], &[MaybeText, MaybeText, MaybeText, Any, Any]),
    layout("lint", &[MaybeText], &[List]),
    layout("lint.changed_file_routes.*", &[Texts, Texts, Text], &[]),
    layout("materialization_source.helper_manifest_refs.*", &[Text, Text], &[MaybeText, MaybeText]),
    layout("notification_transports.*", &[Text, Text, Texts], &[Any]),
    layout("notification_transports.*.route_resolver", &[Text, Texts], &[]),
    layout("platform", &[MaybeText, Texts, Texts, Any, Any], &[Texts]),
    layout("platform.database", &[Any], &[]),
    layout("platform.database.cli", &[Text, Text, Text], &[]),
    layout("platform.discovery", &[Text, Text, MaybeText], &[]),
    layout("provides", &[], &[Texts, List]),
    layout("provides.discovery_markers.*", &[], &[Texts, Texts]),
    layout("release_preflights.*", &[Text, Text, Text], &[Texts]),
    layout("requires", &[], &[MaybeText, Texts, Texts]),
    layout("runtime", &[], &[Object]),
    layout("runtime.runtimes.*", &[Text], &[]),
    layout("scripts", &[MaybeText, MaybeText, MaybeText, MaybeText, MaybeText], &[]),
    layout("settings.*", &[Text, Text, Text, MaybeText, Any], &[]),
    layout("source_snapshot", &[], &[Texts]),
    layout("structured_sidecars.*", &[Flag, MaybeText, MaybeText, MaybeText], &[]),
    layout("test", &[MaybeText, Any, Any, Any, Any, Any, Any], &[Any, Object, List]),
    layout("test.changed_file_routing", &[Text], &[Any]),
    layout("test.changed_file_routing.exclusive_env", &[Text], &[Texts, Texts]),
    layout("test.drift", &[Texts, Texts], &[Texts, Flag]),
    layout("test.inventory", &[], &[Texts, Texts, Texts, Texts, List]),
    layout("test.inventory.runners.*", &[Text, Texts], &[]),
    layout("test.no_tests_applicable", &[], &[]),
    layout("test.passthrough_filter", &[Text], &[]),
    layout("test.portable_env", &[], &[Texts, Texts]),
    layout("test.result_parse", &[], &[MaybeText, Texts, List, Object, List]),
    layout("test.result_parse.derive.*", &[Text, Text], &[]),
    layout("test.result_parse.rules.*", &[Text, Text], &[Any, Text]),
    layout("test.secret_env_projections.*", &[Any, Texts], &[Flag]),
    layout("test.secret_env_projections.*.when", &[Texts, Text], &[]),
    layout("toolchain_readiness.*", &[Text, Texts, Text, Texts, MaybeText], &[Texts, MaybeText]),
    layout("trace", &[MaybeText], &[Texts, List, List]),
    layout("trace.browser_evidence.*", &[Text], &[List, List]),
    layout("trace.browser_evidence.*.artifact_maps.*", &[Text], &[]),
    layout("trace.browser_evidence.*.summary_aliases.*", &[], &[Texts, Texts, List]),
    layout("trace.browser_evidence.*.summary_aliases.*.metrics.*", &[Text], &[Texts]),
    layout("trace.toolchain_provenance.*", &[Text, Text], &[Texts]),
];
