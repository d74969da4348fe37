//! The share of the errors that is found in as many checks as there are errors.

use super::reviewer::{ROUNDS, Reviewer};
use super::{Score, by_group};
use crate::document::{Document, Table, decimal, signed};
use crate::robustness::conditions::Rows;
use crate::robustness::peers::Peer;
use crate::robustness::sets::Set;
use crate::statistics::{margin, mean, range};
use anyhow::Result;
use swlda_review::internal::{Terms, set_terms};

const LOOP: &str = "`review` without spot checks";
const PAGE: &str = "`review` with one row in five a spot check, as on its page";
const FIXED_LIST: &str = "`audit`'s fixed list";
const REFITTED_PEER: &str = "cleanlab, refitted after each batch";

pub(super) fn measure(
    set: &Set,
    reviewer: &mut Reviewer,
    peer: &Peer,
) -> Result<Vec<(String, f64)>> {
    let errors = reviewer.error_count();
    let rows = Rows::of(&set.data, (0..set.data.row_count()).collect());
    let listed = swlda::audit(&rows.data()?)?.worst_first();
    let in_list = listed[..errors].iter().filter(|&&row| reviewer.is_wrong(row)).count();
    let mut found = vec![(FIXED_LIST.to_string(), in_list as f64 / errors as f64)];
    found.extend(peer.ask_as_reviewer(&rows, &reviewer.truth)?);

    let all = Terms::default();
    let none = Terms { classes: false, labels: false, graph: false, class_graphs: false };
    for (name, terms, rounds, spot_share) in [
        ("without where the classes lie", Terms { classes: false, ..all }, ROUNDS, 0.0),
        ("without where the wrong rows lie", Terms { labels: false, ..all }, ROUNDS, 0.0),
        ("without the graph of all rows", Terms { graph: false, ..all }, ROUNDS, 0.0),
        ("without the class graphs", Terms { class_graphs: false, ..all }, ROUNDS, 0.0),
        ("without either graph", Terms { graph: false, class_graphs: false, ..all }, ROUNDS, 0.0),
        ("with only the graphs", Terms { graph: true, class_graphs: true, ..none }, ROUNDS, 0.0),
        ("with none of the four", none, ROUNDS, 0.0),
        ("learning after every answer", all, errors, 0.0),
        (PAGE, all, ROUNDS, 0.2),
        (LOOP, all, ROUNDS, 0.0),
    ] {
        set_terms(&mut reviewer.review, terms);
        reviewer.check(errors, rounds, spot_share)?;
        found.push((name.into(), reviewer.review.status().found as f64 / errors as f64));
    }
    found.rotate_right(2);
    Ok(found)
}

fn share_found(score: &Score, method: &str) -> f64 {
    score.found.iter().find(|(name, _)| name == method).map_or(f64::NAN, |(_, share)| *share)
}

pub(super) fn tables(scores: &[Score], document: &mut Document) {
    let groups = by_group(scores);
    let headings = groups.iter().map(|(heading, _)| heading.as_str());
    let mut summary =
        Table::new("rows chosen by", headings.clone().chain(["all", "lead without spot checks"]));
    let mut headline = Table::new("rows chosen by", headings);
    for (method, _) in &scores[0].found {
        let in_group = |(_, members): &(String, Vec<&Score>)| {
            let shares = || members.iter().map(|score| share_found(score, method));
            let [least, most] = range(shares());
            format!("{:.3} ({least:.2}–{most:.2})", mean(shares()))
        };
        let lead = |score: &Score| share_found(score, LOOP) - share_found(score, method);
        let leads: Vec<f64> = scores.iter().map(lead).collect();
        let lead = signed(mean(leads.iter().copied()), margin(&leads), 3);
        let overall = decimal(mean(scores.iter().map(|score| share_found(score, method))), 3);
        let last = [overall, if method == LOOP { String::new() } else { lead }];
        summary.push(method, groups.iter().map(in_group).chain(last));
        if [PAGE, LOOP, FIXED_LIST, REFITTED_PEER].contains(&method.as_str()) {
            headline.push(method, groups.iter().map(in_group));
        }
    }
    let caption = "The share of the real errors that is found by checking as many rows as there \
                   are errors, as a mean over the sets with its range.";
    let details = "The lead is a mean over all the sets ± a 95% interval. The lines below \
                   cleanlab's are variants of `review` without spot checks.";
    document.table("review-found", &format!("{caption} {details}"), summary);
    document.readme_table("review", caption, headline);

    let methods = [LOOP, FIXED_LIST, REFITTED_PEER];
    let mut by_set = Table::new("set", ["group"].into_iter().chain(methods));
    for score in scores {
        let shares = methods.map(|method| decimal(share_found(score, method), 2));
        by_set.push(&score.set, [score.group.to_string()].into_iter().chain(shares));
    }
    document.table("review-sets", "The same run by set.", by_set);
}
