//! A program's landing page, as visitors get it and as its editor previews it.

use tributary_app::{Cx, recruiting};
use tributary_domain::affiliates::{Application, ApplicationQuestion, DEFAULT_PROGRAM, QuestionKind};
use tributary_domain::commissions::Program;
use tributary_domain::recruiting::Offer;

use crate::brand::Brand;
use crate::prelude::*;

pub struct Landing {
    pub brand: Brand,
    pub program: Program,
    pub application: Application,
    offer: Option<Offer>,
}

pub fn address(cx: &Cx, program: &str) -> String {
    let program = Some(program).filter(|name| *name != DEFAULT_PROGRAM);
    Values::default().with("business", &cx.business.slug).maybe("program", program).at("/affiliate/join")
}

pub fn offer_facts(offer: &Offer) -> Markup {
    html! {
        dl.offer {
            @for part in offer.parts() {
                div { dt { (part.label) } dd { @for sentence in &part.sentences { p { (sentence) } } } }
            }
        }
    }
}

fn asked(f: &FormView, question: &ApplicationQuestion) -> Markup {
    let name = format!("answers.{}", question.id);
    let label =
        if question.is_required { question.label.clone() } else { format!("{} (optional)", question.label) };
    let options = question.options.iter().map(|option| (option.clone(), option.clone())).collect();
    let field = match question.kind {
        QuestionKind::Text => f.area(&name, &label).lines(2),
        QuestionKind::Url => f.url(&name, &label).hint("Such as example.com/you."),
        QuestionKind::Choice => f.select(&name, &label, options).or_blank("Choose one"),
    };
    html! { (if question.is_required { field.required() } else { field }) }
}

impl Landing {
    pub async fn of(cx: &Cx, program: Program, application: Application) -> Result<Self> {
        let (brand, offer) = futures::try_join!(Brand::of(cx), recruiting::offer(cx, &program.name, None))?;
        Ok(Self { brand, program, application, offer })
    }

    pub fn title(&self) -> &str {
        self.application.headline.as_deref().unwrap_or("Become an affiliate")
    }

    /// What a search engine or a chat shows of it.
    pub fn summary(&self) -> Markup {
        html! {
            meta property="og:type" content="website";
            meta property="og:site_name" content=(self.brand.name);
            meta property="og:title" content=(self.title());
            @if let Some(offer) = &self.offer {
                @let pitch = format!("{} as an affiliate of {}.", offer.headline(), self.brand.name);
                meta name="description" content=(pitch);
                meta property="og:description" content=(pitch);
            }
        }
    }

    pub fn fields(&self, f: &FormView) -> Markup {
        html! {
            (f.text("name", "Name").own("name").required())
            (f.email("email", "Email").own("email").required())
            (f.text("company_name", "Company (optional)").own("organization"))
            @for question in &self.application.questions { (asked(f, question)) }
            @if let Some(terms) = &self.application.terms {
                strong.wide { "Terms" }
                div.terms.wide role="group" aria-label="Terms" tabindex="0" { (written(terms, None)) }
                input type="hidden" name="_terms" value=[self.program.terms_version];
                (f.check("accept_terms", "I accept these terms"))
            }
        }
    }

    /// `heading` holds the title, and `form` the fields.
    pub fn page(&self, heading: Markup, form: Markup) -> Markup {
        html! {
            div.landing {
                header.hero {
                    (self.brand.mark())
                    @if self.program.name != DEFAULT_PROGRAM { p.muted { (self.program.title) } }
                    (heading)
                    @if let Some(offer) = &self.offer { p.pitch { (offer.headline()) } }
                    a.button.primary href="#apply" { "Apply now" }
                }
                div.parts {
                    div.stack {
                        @if let Some(body) = &self.application.body {
                            (written(body, None))
                        } @else if let Some(description) = &self.program.description {
                            p.written.prose { (description) }
                        }
                        @if let Some(offer) = &self.offer { (card("What you get", offer_facts(offer))) }
                    }
                    section.card id="apply" { h2 { "Apply" } (form) }
                }
            }
        }
    }
}

/// The address of a landing page as this affiliate's recruiting link.
pub fn with_recruiter(address: String, code: &str) -> String {
    if code.is_empty() { address } else { format!("{address}&recruiter={}", escaped(code)) }
}
