//! One sitting at the page: the row on offer, the answers, and how to take them back.

use crate::card::Cards;
use crate::error::ServeError;
use crate::subject::Subject;
use serde::Deserialize;
use serde_json::{Value, json};
use swlda::{Answer, Decision, Draw, Remaining, Review};
use swlda_decisions::DecisionsFile;

/// At first, one row in this many is a spot check.
const USUAL_SPOT_CHECK_PERIOD: u32 = 5;

/// What the page asks for. A `row` is the one that it shows.
#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Action {
    Label {
        row: usize,
        class: usize,
    },
    Drop {
        row: usize,
    },
    Unsure {
        row: usize,
    },
    Undo,
    /// One row in `period` is to be a spot check, or none if that is 0.
    SpotChecks {
        period: u32,
    },
    Finish,
}

/// A row to be judged.
#[derive(Clone, Copy)]
struct Offer {
    row: usize,
    draw: Option<Draw>,
}

pub(crate) struct Session<'a> {
    pub subject: &'a Subject<'a>,
    pub is_finished: bool,
    review: &'a mut Review,
    file: &'a DecisionsFile,
    cards: Cards<'a>,
    /// It is `None` once every row has an answer.
    offer: Option<Offer>,
    /// The rows that were on offer when an answer was taken back. They come again, in their order.
    postponed: Vec<Offer>,
    spot_check_period: u32,
}

impl<'a> Session<'a> {
    pub fn new(
        review: &'a mut Review,
        file: &'a DecisionsFile,
        subject: &'a Subject<'a>,
    ) -> Result<Self, ServeError> {
        subject.check(review.given().len())?;
        // Saving nothing shows now, and not at the first answer, that the file can be written.
        review.set_decisions(&file.save(&[], &[])?)?;
        let mut session = Self {
            cards: Cards::new(subject, file.roster()),
            subject,
            is_finished: false,
            review,
            file,
            offer: None,
            postponed: Vec::new(),
            spot_check_period: USUAL_SPOT_CHECK_PERIOD,
        };
        session.offer_next();
        Ok(session)
    }

    /// The error is a sentence for the reviewer.
    pub fn act(&mut self, action: Action) -> Result<(), String> {
        match action {
            Action::Label { class, .. } if class >= self.subject.data.class_names().len() => {
                return Err("There is no such class.".into());
            }
            Action::Label { row, class } => self.answer(row, Answer::Class(class))?,
            Action::Drop { row } => self.answer(row, Answer::Drop)?,
            Action::Unsure { row } => self.answer(row, Answer::Unsure)?,
            Action::Undo => self.undo()?,
            Action::SpotChecks { period } => self.spot_check_period = period,
            Action::Finish => self.is_finished = true,
        }
        Ok(())
    }

    fn answer(&mut self, row: usize, answer: Answer) -> Result<(), String> {
        let offer = self.offer.filter(|offer| offer.row == row);
        let offer = offer.ok_or("That answer was not saved, as another tab had moved on.")?;
        let mut decision = Decision::new(row, answer);
        decision.draw = offer.draw;
        self.save(&[(decision, self.review.rival(row))], &[])?;
        self.offer_next();
        Ok(())
    }

    /// The row comes back as it was drawn, so that a slip of the finger does not bias the estimate.
    fn undo(&mut self) -> Result<(), String> {
        let last = self.review.decisions().last().copied();
        let Decision { row, draw, .. } = last.ok_or("There is nothing to undo.")?;
        self.save(&[], &[row])?;
        self.postponed.extend(self.offer.replace(Offer { row, draw }));
        Ok(())
    }

    fn save(&mut self, added: &[(Decision, usize)], forgotten: &[usize]) -> Result<(), String> {
        let saved =
            self.file.save(added, forgotten).map_err(|error| format!("Not saved. {error}"))?;
        self.review.set_decisions(&saved).map_err(|error| error.to_string())
    }

    fn offer_next(&mut self) {
        let decisions = self.review.decisions();
        self.postponed.retain(|offer| decisions.iter().all(|decision| decision.row != offer.row));
        self.offer = self.postponed.pop();
        if self.offer.is_some() {
            return;
        }
        // Spot checks come at random turns, so that the reviewer cannot tell them.
        let period = self.spot_check_period;
        let is_spot_check = period > 0 && getrandom::u32().is_ok_and(|lot| lot % period == 0);
        let drawn = self.review.spot_check(is_spot_check.into());
        let row = drawn.first().copied().or_else(|| self.review.next(1).pop());
        self.offer = row.map(|row| Offer { row, draw: self.review.draw_of(row) });
    }

    /// All that the page shows. Nothing in it tells a spot check from another row.
    pub fn state(&self) -> Value {
        let (review, status) = (&*self.review, self.review.status());
        let given = review.given();
        let is_error =
            |decision: &Decision| decision.answer.finds_error(given[decision.row]) == Some(true);
        let found_at = (1..).zip(review.decisions()).filter(|(_, decision)| is_error(decision));
        let last = review.decisions().last().map(|&Decision { row, answer, .. }| {
            let class = if let Answer::Class(class) = answer { Some(class) } else { None };
            json!({
                "name": self.cards.name(row),
                "given": given[row],
                "class": class,
                "is_dropped": answer == Answer::Drop,
            })
        });
        let describe = |left: Remaining| json!({ "count": left.count, "interval": left.interval });
        json!({
            "title": self.subject.title,
            "file": self.file.path().display().to_string(),
            "classes": self.subject.data.class_names(),
            "rows": given.len(),
            "checked": status.checked,
            "found": status.found,
            "found_at": found_at.map(|(turn, _)| turn).collect::<Vec<usize>>(),
            "spot_checks": status.spot_checks,
            "spot_check_period": self.spot_check_period,
            "remaining": status.remaining.map(describe),
            "last": last,
            "question": self.offer.map(|offer| self.cards.question(review, offer.row)),
            "is_finished": self.is_finished,
        })
    }
}
