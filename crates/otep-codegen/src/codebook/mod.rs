//! The codebook as data. Loading a file checks it against the vocabularies loaded before it.

mod api;
mod carriers;
mod crosswalk;
mod files;
mod layout;
mod mapping;
mod number_shape;
mod numbers;
mod outcome;
mod phrases;
mod place_codes;
mod places;
mod states;
mod vocabulary;
mod wording;

use std::path::Path;

pub(crate) use carriers::Carrier;
pub(crate) use crosswalk::{Crosswalk, Rule};
pub(crate) use layout::{Source, SourceReader};
pub(crate) use mapping::{Mapping, Row, Table};
pub(crate) use number_shape::{ALPHABET, Run};
pub(crate) use numbers::{Issuer, NumberFormat, Numbers, Post};
pub(crate) use outcome::Outcome;
pub(crate) use phrases::Language;
pub(crate) use places::Places;
pub(crate) use states::{States, Transition};
pub(crate) use vocabulary::{Profile, Term, Vocabularies, Vocabulary};
pub(crate) use wording::{Wording, Words};

use crate::{Result, error::Faults};

pub(crate) struct Codebook {
    pub vocabularies: Vocabularies,
    pub profiles: Vec<Profile>,
    pub states: States,
    pub places: Places,
    pub carriers: Vec<Carrier>,
    pub numbers: Numbers,
    pub mappings: Vec<Mapping>,
    pub crosswalks: Vec<Crosswalk>,
    pub languages: Vec<Language>,
    pub wordings: Vec<Wording>,
}

impl Codebook {
    pub fn load(root: &Path) -> Result<Self> {
        let mut faults = Faults::default();
        let vocabularies = Vocabularies::load(root, &mut faults);
        let carriers = faults.or_default(carriers::load(root));
        let numbers = faults.or_default(Numbers::load(root, &carriers));
        let profiles = files::each(root, "profiles", |file| Profile::load(file, &vocabularies));
        let profiles = faults.or_default(profiles);
        let states = faults.or_default(States::load(root, &vocabularies, &profiles));
        let places = faults.or_default(Places::load(root));
        let mappings =
            files::each(root, "mappings", |file| Mapping::load(file, &vocabularies, &carriers));
        let mappings = faults.or_default(mappings);
        let known =
            crosswalk::Known { vocabularies: &vocabularies, carriers: &carriers, places: &places };
        let crosswalks = files::each(root, "crosswalks", |file| Crosswalk::load(file, &known));
        let crosswalks = faults.or_default(crosswalks);
        faults.record(crosswalk::check_fallbacks(&crosswalks));
        let languages = files::each(root, "phrases", |file| Language::load(file, &vocabularies));
        let languages = faults.or_default(languages);
        // A list of codes that failed to load would make every row of wording look wrong.
        let wordings = if faults.is_empty() {
            faults.or_default(wording::load(root, &vocabularies, &profiles, &states))
        } else {
            Vec::new()
        };
        faults.into_result(Self {
            vocabularies,
            profiles,
            states,
            places,
            carriers,
            numbers,
            mappings,
            crosswalks,
            languages,
            wordings,
        })
    }
}
