//! What to tell a buyer, from `codebook/wording/`.

use super::{
    Detail, IncidentReason, Phase, State, StatusCode,
    profile::{PARCEL, bare_code},
};

/// The codebook's codes as a shop would put them to a buyer, in one language.
///
/// There is English, German, French, Spanish and Dutch. The English is model-written, and the
/// others are model-translated. The words may change in any release, so do not parse them.
///
/// ```
/// use otep::{IncidentReason, State, Wording};
///
/// let german = Wording::find("de-CH").unwrap_or(Wording::english());
/// assert_eq!(german.state(State::Delivered).text, "Zugestellt");
///
/// let reason = Wording::english().reason(&IncidentReason::ConsigneeNotHome).unwrap();
/// assert_eq!(reason.text, "Nobody was at home");
/// assert!(reason.next_step.unwrap().starts_with("Look for a card"));
/// ```
#[derive(Debug)]
pub struct Wording {
    language: &'static str,
    name: &'static str,
    states: Table,
    statuses: Table,
    phases: Table,
    details: Table,
    reasons: Table,
}

/// What a [`Wording`] says about one code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Words {
    /// A few words with no full stop, fit for a heading.
    pub text: &'static str,
    /// What the buyer should do, in whole sentences. Every state and reason has one.
    ///
    /// That of a reason, a detail or a status is for a parcel that is still on its way. Once it has
    /// arrived or turned back, use the state's.
    pub next_step: Option<&'static str>,
}

type Table = &'static [(&'static str, Words)];

include!(concat!(env!("OUT_DIR"), "/wording.rs"));

impl Wording {
    /// Every language, in the order of their codes.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        WORDINGS.iter().copied()
    }

    /// The English wording, to fall back on.
    pub fn english() -> &'static Self {
        &EN
    }

    /// The wording for a language tag such as `de` or `de-CH`, in any letter case.
    pub fn find(tag: &str) -> Option<&'static Self> {
        let language = tag.split(['-', '_']).next()?;
        Self::all().find(|wording| wording.language.eq_ignore_ascii_case(language))
    }

    /// The language's ISO 639-1 code, such as `de`.
    pub fn language(&self) -> &'static str {
        self.language
    }

    /// What the language calls itself, such as `Deutsch`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The words for a state.
    pub fn state(&self, state: State) -> Words {
        // The build fails if a state has no row, so the fallback is never used.
        look_up(self.states, state.as_str())
            .unwrap_or(Words { text: state.meaning(), next_step: None })
    }

    /// The words for a status in a timeline of this `profile`, if the codebook lists it.
    ///
    /// For a status of a profile of your own, use its [phase](Self::phase).
    pub fn status(&self, profile: &str, status: &StatusCode) -> Option<Words> {
        let code = bare_code(profile, status.as_str());
        if profile == PARCEL {
            return look_up(self.statuses, code);
        }
        look_up(self.statuses, &format!("otep:{profile}:{code}"))
    }

    /// The words for a phase, if the codebook lists it.
    pub fn phase(&self, phase: &Phase) -> Option<Words> {
        look_up(self.phases, phase.as_str())
    }

    /// The words for a detail, if the codebook lists it.
    pub fn detail(&self, detail: &Detail) -> Option<Words> {
        look_up(self.details, detail.as_str())
    }

    /// The words for a reason, if the codebook lists it.
    pub fn reason(&self, reason: &IncidentReason) -> Option<Words> {
        look_up(self.reasons, reason.as_str())
    }
}

fn look_up(table: Table, code: &str) -> Option<Words> {
    table.iter().find(|(own, _)| *own == code).map(|(_, words)| *words)
}
