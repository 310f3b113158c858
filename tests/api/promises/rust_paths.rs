//! Release 1's public Rust paths. This file compiles only while each of them resolves.

#![allow(unused_imports)]

mod app {
    use tributary_app::{
        App, Clock, Cx, Error, Host, Pace, Result, Secrets, Trace, Work, affiliates, audit, auth, batches,
        businesses, clicks, conversions, coupons, erasure, flows, groups, imports, integrations, jobs,
        lambda, ledger, links, logs, mail, orders, payouts, products, programs, projector, random_text,
        reports, scheduler, sessions, settings, system_clock, totals, webhooks, worker,
    };
}

mod app_affiliates {
    use tributary_app::affiliates::{
        AffiliateFilter, AffiliateStats, act, by_id, create, delete, get, list, payout_account, register,
        set_override, stats, update,
    };
}

mod app_audit {
    use tributary_app::audit::{Difference, run};
}

mod app_auth {
    use tributary_app::auth::{Caller, authenticate, exchange};
}

mod app_batches {
    use tributary_app::batches::{
        AffiliateResult, created_links, fan_out, get, make_links, results, start_for_all, start_for_one,
    };
}

mod app_businesses {
    use tributary_app::businesses::{Credentials, create, create_key, list, list_keys, resize, revoke_key};
}

mod app_clicks {
    use tributary_app::clicks::{ClickReport, Visitor, cookie_days, count, follow, report};
}

mod app_conversions {
    use tributary_app::conversions::{leads, preview, record, rewards};
}

mod app_conversions_leads {
    use tributary_app::conversions::leads::{Referral, SignUp, record};
}

mod app_conversions_rewards {
    use tributary_app::conversions::rewards::{claim, redeem, wallet_balance};
}

mod app_coupons {
    use tributary_app::coupons::{CountedCoupon, CouponFilter, create, delete, get, list, update, validate};
}

mod app_erasure {
    use tributary_app::erasure::start;
}

mod app_flows {
    use tributary_app::flows::{create, delete, get, list, update};
}

mod app_groups {
    use tributary_app::groups::{create, delete, get, list, update};
}

mod app_imports {
    use tributary_app::imports::{ImportState, get, start};
}

mod app_integrations {
    use tributary_app::integrations::{Hook, connect, disconnect, events, get, process, receive, replay};
}

mod app_jobs {
    use tributary_app::jobs::run;
}

mod app_lambda {
    use tributary_app::lambda::{platform, root_secret};
}

mod app_ledger {
    use tributary_app::ledger::{adjust, balances, entries};
}

mod app_links {
    use tributary_app::links::{
        CountedLink, LinkFilter, LinkStats, create, delete, get, list, rules, stats, update,
    };
}

mod app_links_rules {
    use tributary_app::links::rules::{CountedRule, create, delete, list, update};
}

mod app_listing {
    use tributary_app::listing::{Meta, Page, Paging};
}

mod app_logs {
    use tributary_app::logs::start;
}

mod app_mail {
    use tributary_app::mail::{Letter, Postage, dispatch};
}

mod app_orders {
    use tributary_app::orders::{
        OrderDetail, OrderFilter, OrderStats, Verdict, get, judge, judge_all, list, reassign, refund, review,
        stats,
    };
}

mod app_payouts {
    use tributary_app::payouts::{
        Completion, NamedPayout, PayoutFilter, PayoutRequest, Run, RunCompletionRequest, RunRequest,
        Statement, complete, complete_run, create, fail, get, get_run, list, list_runs, recipient, reported,
        reported_export, run_payouts, start_run, statement, with_names,
    };
}

mod app_products {
    use tributary_app::products::{delete, get, list, put};
}

mod app_programs {
    use tributary_app::programs::{ProgramStats, create, get, list, stats, update};
}

mod app_projector {
    use tributary_app::projector::fold;
}

mod app_reports {
    use tributary_app::reports::{
        CampaignClicks, Chart, Granularity, Headline, Performance, Range, TopAffiliates, chart,
        clicks_by_campaign, currencies, headline, performance, top_affiliates,
    };
}

mod app_scheduler {
    use tributary_app::scheduler::run;
}

mod app_sessions {
    use tributary_app::sessions::{
        LIFETIME, Session, User, dashboard_link, inspect_link, invite, join, request_link,
        request_payout_change, resume, sign_in, spend_link,
    };
}

mod app_settings {
    use tributary_app::settings::{
        create_tier, delete_tier, replace_exchange_rates, replace_tier, reset_tiers, update, update_branding,
    };
}

mod app_throttle {
    use tributary_app::throttle::{Allowance, HOUR, MINUTE, RateGroup};
}

mod app_totals {
    use tributary_app::totals::{Currencies, InCurrency, all_time, within};
}

mod app_views {
    use tributary_app::views::{
        AffiliateView, BalanceView, BatchView, CouponView, EntryView, Expansion, LeadView, LinkView,
        OrderSummary, OrderView, PayoutView, ResultsWanted, RewardView, TermsView,
    };
}

mod app_webhooks {
    use tributary_app::webhooks::{
        Answer, Post, create, delete, deliver, deliveries, fan_out, get, list, retry,
    };
}

mod app_worker {
    use tributary_app::worker::{Intake, SqsBatchResponse, SqsEvent, SqsMessage, each, misdirected, run};
}

mod domain {
    use tributary_domain::{
        Decimal, attribution, destination, ids, import, input, inputs, ledger, limits, named, provider,
    };
}

mod domain_affiliate {
    use tributary_domain::affiliate::{
        Affiliate, AffiliateInput, AffiliateStatus, Origin, Profile, Registration, StatusAction,
    };
}

mod domain_attribution {
    use tributary_domain::attribution::{AttributedBy, Attribution, Claims, Credit, Evidence, Standing, Tie};
}

mod domain_batch {
    use tributary_domain::batch::{
        Batch, BatchError, BatchResult, BatchScope, LinksForAll, LinksForOne, PROGRESS_SHARDS, Progress,
        TEMPLATES_PER_CHUNK,
    };
}

mod domain_business {
    use tributary_domain::business::{ApiKey, Business, Permission, slugify};
}

mod domain_business_permission {
    use tributary_domain::business::Permission::{
        AffiliatesRead, AffiliatesWrite, ConversionsWrite, OrdersRead, OrdersWrite, PayoutsRead,
        PayoutsWrite, ReportsRead, SettingsRead, SettingsWrite,
    };
}

mod domain_click {
    use tributary_domain::click::{Click, CountedClick, Visit};
}

mod domain_commission {
    use tributary_domain::commission::{
        AmountTier, Condition, ConditionField, CountTier, Flow, FlowEvent, Group, LinkRule, LinkRules,
        Operator, PricingFacts, Product, ProgramCommission, ProgramCommissionKind, RuleStatus, Source, Terms,
        TermsKind, place_tier, tells_of_losing_flow,
    };
}

mod domain_config {
    use tributary_domain::config::{Config, General, Part, Platform};
}

mod domain_coupon {
    use tributary_domain::coupon::{Coupon, CouponRefusal, CouponSummary, Discount, DiscountKind};
}

mod domain_customer {
    use tributary_domain::customer::{Contact, Customer, Lead, Redemption, Reward, emails_in, mailbox};
}

mod domain_denial {
    use tributary_domain::denial::Denial;
}

mod domain_destination {
    use tributary_domain::destination::{host, location, slug_in};
}

mod domain_exact {
    use tributary_domain::exact::Exact;
}

mod domain_guards {
    use tributary_domain::guards::{GuardFacts, Refusal, Visitors, is_self_referral};
}

mod domain_ids {
    use tributary_domain::ids::{
        AffiliateId, BatchId, BusinessId, CouponId, DeliveryId, Digest, EntryId, GroupId, Id, JobId, LeadId,
        LinkId, OrderId, PayoutId, PersonId, RuleId, Sealed, TierId, WebhookId,
    };
}

mod domain_import {
    use tributary_domain::import::{ImportKind, ImportedAffiliate, ImportedLead, Row, affiliates, leads};
}

mod domain_input {
    use tributary_domain::input::{
        Context, Edit, Fields, Form, Input, Problems, amount, boolean, choice, comma_separated, count,
        currency, edit_schema_of, email, exchange_rate, id, identifier, integer, ip_address, is_code, list,
        object, past_time, rate, schema_of, text, trimmed,
    };
}

mod domain_integration {
    use tributary_domain::integration::{
        Filed, Integration, IntegrationInput, Outcome, PaymentFile, ProviderEvent,
    };
}

mod domain_job {
    use tributary_domain::job::{Import, Job, REVIEW, RowError, RunCompletion, Task};
}

mod domain_ledger {
    use tributary_domain::ledger::{Adjustment, Balance, Entry, EntryKind};
}

mod domain_limits {
    use tributary_domain::limits::{
        BATCH_ITEMS, BODY_BYTES, CLICK_RETENTION_DAYS, EXAMINED_ROWS, EXPORTED_ORDERS, FLOWS_PER_PROGRAM,
        GROUPS, IDEMPOTENCY_HOURS, IMPORT_BYTES, INTEGER, LAMBDA_PAYLOAD_BYTES, LINKS_PER_BATCH,
        LISTED_IMPORT_ERRORS, LIVE_RANKING_AFFILIATES, LOG_RETENTION_DAYS, NOTE_CHARS,
        ORDERS_PER_BULK_ACTION, PAGED_ROWS, PER_PAGE, PROGRAMS, RANKING_MINUTES, RULES_PER_LINK,
        TEMPLATES_FOR_ALL, TEXT_CHARS, TOKEN_SECONDS, URL_CHARS, WEBHOOKS,
    };
}

mod domain_link {
    use tributary_domain::link::{Link, LinkTemplate};
}

mod domain_mail {
    use tributary_domain::mail::{Mail, Occasion};
}

mod domain_money {
    use tributary_domain::money::{
        Currency, DecimalNumber, DecimalText, parse_decimal, printed_rate, with_decimals,
    };
}

mod domain_names {
    use tributary_domain::names::Named;
}

mod domain_order {
    use tributary_domain::order::{
        Act, Conversion, Facts, HistoryEntry, LineItem, Order, OrderAction, OrderClick, OrderStatus, Preview,
        RefundRequest, RefundedLine, Sale,
    };
}

mod domain_payout {
    use tributary_domain::payout::{Payout, PayoutRun, PayoutStatus, Recipient, Skip};
}

mod domain_payout_method {
    use tributary_domain::payout_method::{PayoutAccount, PayoutDetails, PayoutMethod};
}

mod domain_period {
    use tributary_domain::period::{DayFilter, Days, Period, last_of_month};
}

mod domain_program {
    use tributary_domain::program::{
        ClickModel, DEFAULT_PROGRAM, Program, ProgramStatus, Recurring, RewardKind, RewardOffer,
    };
}

mod domain_provider {
    use tributary_domain::provider::{Payment, Provider, Reading, heading, read};
}

mod domain_settings {
    use tributary_domain::settings::{Branding, ExchangeRates, SettingKey, Settings};
}

mod domain_tally {
    use tributary_domain::tally::{Cell, Counts, Metric, Scope, Tally};
}

mod domain_time {
    use tributary_domain::time::{Day, TimeDelta, Timestamp, parse_day};
}

mod domain_webhook {
    use tributary_domain::webhook::{
        Attempt, Delivery, DeliveryStatus, Event, EventType, Reach, Subject, Webhook,
    };
}

mod store {
    use tributary_store::{
        At, Connection, Draft, Entry, Error, FORMAT, Found, Item, Key, Message, Queue, Queues, Record,
        Result, Shelf, Table, Tenant, Version, Walk, Work, back_off, keys,
    };
}

mod store_keys {
    use tributary_store::keys::{
        affiliate, affiliate_code, affiliate_totals, affiliates, affiliates_by_status, api_key, api_keys,
        batch, batch_result, batch_results, batch_roster, batch_roster_page, batch_templates, business,
        business_slug, businesses, campaign_totals, change, click, config, config_part, counter, coupon,
        coupon_code, coupon_external_id, coupon_link, coupon_links, coupons, coupons_of, customer,
        daily_totals, deliveries, deliveries_to, delivery, entry, event, for_period, import_errors,
        import_errors_from, import_piece, job, ledger, link, link_clicks, link_rules, link_slug, links,
        links_in_campaign, links_of, mail, monthly_totals, once, order, order_number, orders,
        orders_by_status, orders_of, padded, payment, payments, payout, payout_runs, payouts,
        payouts_by_status, payouts_of, period_of, person, product, products, provider_event, provider_events,
        ranking, rate_window, receipt, redemption, run_payout, run_payouts, subscription, total,
        untied_order, untied_orders, visitors,
    };
}

mod store_records {
    use tributary_store::records::{
        Change, FilePiece, Marker, Person, Place, Pointer, Ranking, Receipt, Roster, Route, RowErrors,
        Target, Templates, tally_of,
    };
}

mod store_rows {
    use tributary_store::rows::{
        AffiliateRow, CouponRow, DeliveryRow, EventRow, LinkRow, OrderRow, PayoutRow,
    };
}

mod web {
    use tributary_web::{
        Accepted, Access, Bare, Body, Call, Created, Csv, CsvFile, Data, Described, Either, Extract, Items,
        Made, NoContent, OpenCall, Patch, Query, Reply, Request, Response, Route, exports, failure, observe,
        pattern, respond, status_of,
    };
}

mod web_exports {
    use tributary_web::exports::{
        PayoutFile, Sections, affiliates, discount_codes, orders, payout_file, report,
    };
}

mod web_pattern {
    use tributary_web::pattern::{Variables, best};
}
