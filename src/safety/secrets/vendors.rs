//! Tokens that are known by how they start.

use std::ops::Range;

use super::literals::{SHORTEST_SIGNATURE, is_encoded_example, is_placeholder, is_published, is_random, take};
use super::{Lead, Verdict};

pub struct Vendor {
    pub prefix: &'static str,
    /// The least length of what follows the prefix.
    least: usize,
    /// What that may hold besides letters and digits.
    signs: &'static str,
    what: &'static str,
    /// Whether ordinary names start like this too, as `sk-loading-spinner-container` does.
    is_ambiguous: bool,
}

const fn vendor(prefix: &'static str, least: usize, signs: &'static str, what: &'static str) -> Vendor {
    Vendor { prefix, least, signs, what, is_ambiguous: false }
}

const fn ambiguous(prefix: &'static str, least: usize, signs: &'static str, what: &'static str) -> Vendor {
    Vendor { is_ambiguous: true, ..vendor(prefix, least, signs, what) }
}

/// These are reported as their vendor's token also under a name such as `API_KEY`.
const RELEASED_IN_1_0: &[Vendor] = &[
    vendor("ghp_", 30, "", "a GitHub token"),
    vendor("gho_", 30, "", "a GitHub token"),
    vendor("ghu_", 30, "", "a GitHub token"),
    vendor("ghs_", 30, "", "a GitHub token"),
    vendor("ghr_", 30, "", "a GitHub token"),
    vendor("github_pat_", 30, "_", "a GitHub token"),
    vendor("glpat-", 20, "_-", "a GitLab token"),
    ambiguous("sk-", 20, "_-", "an API key"),
    vendor("sk_live_", 20, "", "a Stripe key"),
    vendor("rk_live_", 20, "", "a Stripe key"),
    vendor("xoxb-", 20, "-", "a Slack token"),
    vendor("xoxp-", 20, "-", "a Slack token"),
    vendor("xoxa-", 20, "-", "a Slack token"),
    vendor("xapp-", 20, "-", "a Slack token"),
    vendor("hooks.slack.com/services/", 40, "/", "a Slack webhook"),
    vendor("AKIA", 16, "", "an AWS access key"),
    vendor("ASIA", 16, "", "an AWS access key"),
    vendor("AIza", 35, "_-", "a Google API key"),
    ambiguous("npm_", 36, "", "an npm token"),
    vendor("pypi-AgE", 50, "_-", "a PyPI token"),
    ambiguous("hf_", 34, "", "a Hugging Face token"),
    vendor("dop_v1_", 64, "", "a DigitalOcean token"),
    vendor("dckr_pat_", 27, "_-", "a Docker Hub token"),
    ambiguous("SG.", 60, "_-.", "a SendGrid key"),
];

/// Under such a name these are reported as its value, because baselines know them so. Add new ones here.
const LATER: &[Vendor] = &[
    ambiguous("gsk_", 48, "", "a Groq key"),
    ambiguous("xai-", 60, "", "an xAI key"),
    ambiguous("pplx-", 40, "", "a Perplexity key"),
    ambiguous("r8_", 37, "", "a Replicate token"),
    ambiguous("ntn_", 40, "", "a Notion token"),
    ambiguous("lin_api_", 40, "", "a Linear key"),
    ambiguous("sbp_", 40, "_", "a Supabase token"),
    ambiguous("sb_secret_", 30, "_-", "a Supabase key"),
    ambiguous("tvly-", 32, "-", "a Tavily key"),
    ambiguous("figd_", 40, "_-", "a Figma token"),
    ambiguous("nvapi-", 60, "_-", "an NVIDIA key"),
    ambiguous("ATATT3", 100, "_-=", "an Atlassian token"),
    ambiguous("sntrys_", 60, "_+/=", "a Sentry token"),
    ambiguous("sntryu_", 64, "", "a Sentry token"),
    ambiguous("shpat_", 32, "", "a Shopify token"),
    ambiguous("whsec_", 32, "+/=", "a webhook's signing secret"),
    ambiguous("GOCSPX-", 28, "_-", "a Google client secret"),
    ambiguous("PMAK-", 59, "-", "a Postman key"),
    ambiguous("pcsk_", 60, "_", "a Pinecone key"),
    ambiguous("lsv2_", 40, "_", "a LangSmith key"),
    ambiguous("apify_api_", 36, "", "an Apify token"),
    ambiguous("glsa_", 40, "_", "a Grafana token"),
    ambiguous("discord.com/api/webhooks/", 80, "/_-", "a Discord webhook"),
    ambiguous("discordapp.com/api/webhooks/", 80, "/_-", "a Discord webhook"),
    ambiguous("api.telegram.org/bot", 43, ":_-", "a Telegram bot token"),
    ambiguous(WEB_TOKEN, 80, "._-", "a JSON web token"),
];
/// `{"` in Base64.
const WEB_TOKEN: &str = "eyJ";

pub fn all() -> impl Iterator<Item = &'static Vendor> {
    RELEASED_IN_1_0.iter().chain(LATER)
}

/// Whether `value` is better named by its prefix than by the name that it is under.
pub fn claims(value: &str) -> bool {
    let is_token = |vendor: &Vendor| matches!(vendor.token(&value[vendor.prefix.len()..]), Lead::Secret { .. });
    RELEASED_IN_1_0.iter().filter(|vendor| value.starts_with(vendor.prefix)).any(is_token)
}

pub fn follow(text: &str, prefix: Range<usize>) -> Lead<'_> {
    let before = &text[..prefix.start];
    if before.ends_with(|c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_') && !before.ends_with("\\n") {
        return Lead::NOTHING;
    }
    let vendor = all().find(|vendor| vendor.prefix == &text[prefix.clone()]);
    match vendor.map(|vendor| (vendor.prefix, vendor.token(&text[prefix.end..]))) {
        Some((WEB_TOKEN, Lead::Secret { value, .. }))
            if is_published(&text[prefix.start..prefix.end + value.len()]) =>
        {
            Lead::Secret { value, verdict: Verdict::MadeUp }
        }
        // Manuals are full of these, and they soon expire.
        Some((WEB_TOKEN, Lead::Secret { value, verdict: Verdict::Real(what) })) => {
            Lead::Secret { value, verdict: Verdict::Likely(what) }
        }
        Some((_, lead)) => lead,
        None => Lead::NOTHING,
    }
}

impl Vendor {
    fn token<'t>(&self, after_prefix: &'t str) -> Lead<'t> {
        let body = take(after_prefix, |c| c.is_ascii_alphanumeric() || self.signs.contains(c));
        if body.len() >= self.least && self.has_its_form(body) {
            // Documentation makes up short keys out of words, such as `sk-prod-a8f3k29d5e7b`.
            let is_made_of_words =
                self.prefix == "sk-" && body.len() < 40 && body.split('-').all(|part| part.len() < 20);
            Lead::Secret {
                value: body,
                verdict: Verdict::real_if(
                    !is_made_of_words && !is_placeholder(body) && !is_encoded_example(body),
                    self.what,
                ),
            }
        } else {
            Lead::Nothing { read: body.len() }
        }
    }

    fn has_its_form(&self, body: &str) -> bool {
        let is_aws_key = || body.len() == self.least && !body.contains(char::is_lowercase);
        match self.prefix {
            "AKIA" => is_aws_key(),
            "ASIA" => is_aws_key() && body.contains(char::is_numeric),
            // A header, claims and a whole signature.
            WEB_TOKEN => body
                .split('.')
                .nth(2)
                .is_some_and(|signature| signature.len() >= SHORTEST_SIGNATURE && is_random(signature)),
            _ => !self.is_ambiguous || is_random(body),
        }
    }
}
