//! GenePattern's GCT, which has a sample in each column, and its CLS file of labels.

use crate::content::declared::{Field, Role, Type};
use crate::content::held::{HeldTable, Values};
use crate::content::number::{is_missing, parse};
use crate::content::record::{Record, Records};
use crate::error::{Result, damaged, fault, quoted};
use crate::options::{Decimal, ReadOptions};

pub(crate) fn is_gct(first: &Record) -> bool {
    first.used_cells() == 1 && ["#1.2", "#1.3"].contains(&first.cell(0))
}

/// Reads the records of a GCT file into a table with a row for each sample.
pub(crate) fn gct_table(source: &mut dyn Records, options: &ReadOptions) -> Result<HeldTable> {
    let mut record = Record::default();
    let mut advance = |record: &mut Record| -> Result<bool> {
        while source.next(record)? {
            if record.used_cells() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    };
    advance(&mut record)?;
    advance(&mut record)?;
    let counts: Option<Vec<usize>> =
        record.cells().flat_map(str::split_whitespace).map(|count| count.parse().ok()).collect();
    // Version 1.3 also counts the columns that describe genes, and the rows that describe samples.
    let (genes, samples, gene_notes, sample_notes) = match counts.as_deref() {
        Some(&[genes, samples]) => (genes, samples, 1, 0),
        Some(&[genes, samples, gene_notes, sample_notes]) => {
            (genes, samples, gene_notes, sample_notes)
        }
        _ => return Err(damaged("its second line does not count its rows and columns")),
    };
    options.check_values(genes.saturating_mul(samples))?;
    let start = gene_notes.saturating_add(1);
    let width = start.saturating_add(samples);
    let mut table = HeldTable::default();
    table.is_transposed = true;
    let mut rows = 0;
    while advance(&mut record)? {
        if record.used_cells() > width || rows == 0 && record.used_cells() < width {
            let cause = format!("it has {} cells, but {width} are declared", record.used_cells());
            return Err(fault(cause).at(format!("line {}", record.line)));
        }
        let mut field = Field::new(record.cell(0), Type::Numbers);
        if rows > sample_notes {
            table.push(field, Values::numbers(numbers(&record, start..width)?));
        } else {
            field.holds = Type::Unknown;
            field.role = Some(if rows == 0 { Role::Index } else { Role::Aside });
            field.name = if rows == 0 { "sample".into() } else { field.name };
            table.push(
                field,
                Values::Text((start..width).map(|at| record.cell(at).into()).collect()),
            );
        }
        rows += 1;
        options.check_values(rows.saturating_mul(samples))?;
    }
    let found = rows.saturating_sub(1).saturating_sub(sample_notes);
    if found != genes {
        return Err(damaged(format!("it declares {genes} rows, but has {found}")));
    }
    table.notes = source.notes();
    Ok(table)
}

fn numbers(record: &Record, columns: std::ops::Range<usize>) -> Result<Vec<f64>> {
    let number = |column: usize| {
        let cell = record.cell(column);
        parse(cell, Decimal::Point).or(is_missing(cell).then_some(f64::NAN)).ok_or_else(|| {
            fault(format!("{} is not a number", quoted(cell))).at(format!(
                "line {}, column {}",
                record.line,
                column + 1
            ))
        })
    };
    columns.map(number).collect()
}

/// The labels in a CLS file, or `None` if the text is not one.
pub(crate) fn cls_labels(text: &str) -> Result<Option<Vec<&str>>> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default();
    if first.eq_ignore_ascii_case("#numeric") {
        return Err(fault("this CLS file holds measurements, and no classes"));
    }
    let counts: Option<Vec<usize>> =
        first.split_whitespace().map(|count| count.parse().ok()).collect();
    let names = lines.next().and_then(|line| line.strip_prefix('#'));
    let (Some(&[samples, _, 1]), Some(names)) = (counts.as_deref(), names) else { return Ok(None) };
    let names: Vec<&str> = names.split_whitespace().collect();
    let words: Vec<&str> = lines.flat_map(str::split_whitespace).collect();
    if words.len() != samples {
        return Err(damaged(format!("it declares {samples} labels, but has {}", words.len())));
    }
    if words.iter().all(|word| names.contains(word)) {
        return Ok(Some(words));
    }
    let mut in_order: Vec<&str> = Vec::new();
    let mut labels = Vec::new();
    for word in words {
        let place = in_order.iter().position(|known| *known == word).unwrap_or(in_order.len());
        if place == in_order.len() {
            in_order.push(word);
        }
        labels.push(*names.get(place).ok_or_else(|| damaged("it has more classes than names"))?);
    }
    // GenePattern gives the first name to the code 0, and GSEA to the code that comes first.
    let codes: Option<Vec<usize>> = in_order.iter().map(|code| code.parse().ok()).collect();
    if codes.is_some_and(|codes| !codes.is_sorted()) {
        return Err(fault(
            "its codes first appear out of order, so GenePattern and GSEA would name the classes \
             differently; write the classes' names in place of the codes",
        ));
    }
    Ok(Some(labels))
}
