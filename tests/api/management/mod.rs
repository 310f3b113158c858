//! What a merchant sets up: affiliates, links, discount codes, settings and links in bulk.

mod batch;
mod shapes;

mod affiliate_lists;
mod affiliate_names;
mod affiliates;
mod bulk_faults;
mod bulk_for_all;
mod bulk_for_one;
mod discount_codes;
mod groups;
mod link_lists;
mod link_rules;
mod links;
mod overrides;
mod payout_methods;
mod settings;
mod statuses;
mod tiers;
