//! From a schema to the columns of a flat table. A structure gives a column for each member, and a
//! list of numbers, such as an embedding, one for each place.

use crate::content::declared::{Field, Role, Type};
use crate::error::Result;
use crate::formats::arrow::decoder::{Decoder, UNTYPED};
use crate::formats::arrow::metadata::Metadata;
use crate::formats::arrow::values::{flattened, is_bytes, mark_nulls, plain_type};
use crate::options::ReadOptions;
use crate::roles::names::is_label_name;
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::DataType;

/// About what a column takes for its name and its roles, before it has any values.
const BYTES_FOR_A_COLUMN: u64 = 256;

/// A part of the schema that is no structure.
pub(super) struct Column {
    pub root: usize,
    /// The members of structures that lead to it from the root.
    path: Vec<usize>,
    pub field: Field,
    pub form: Form,
}

#[derive(PartialEq)]
pub(super) enum Form {
    Single,
    /// Whole numbers that stand for these names. Any other number is missing.
    Codes(Vec<String>),
    /// Lists of this many numbers. The length is `None` until a list has been seen.
    Lists(Option<usize>),
}

impl Column {
    pub fn is_read(&self) -> bool {
        !matches!(self.field.holds, Type::Unread(_))
    }

    /// How many columns of the flat table it gives.
    pub fn width(&self) -> usize {
        match self.form {
            Form::Lists(Some(length)) => length,
            _ => 1,
        }
    }

    pub fn fields(&self) -> Vec<Field> {
        if self.width() == 1 {
            return vec![self.field.clone()];
        }
        let place = |place| Field::new(format!("{}[{place}]", self.field.name), Type::Numbers);
        (0..self.width()).map(place).collect()
    }

    /// Its array in a batch of these `roots`, and which rows have no value.
    pub fn array(&self, batch: &RecordBatch, roots: &[usize]) -> (ArrayRef, Vec<bool>) {
        let mut array = batch.column(roots.partition_point(|&root| root < self.root));
        let mut is_absent = vec![false; batch.num_rows()];
        mark_nulls(array, &mut is_absent);
        for &member in &self.path {
            array = array.as_struct().column(member);
            mark_nulls(array, &mut is_absent);
        }
        (array.clone(), is_absent)
    }

    fn leave_unread(&mut self, why: &str) {
        self.field.holds = Type::Unread(why.into());
        self.form = Form::Single;
    }
}

/// The roots of these columns, in rising order.
pub(super) fn roots_of<'a>(columns: impl Iterator<Item = &'a Column>) -> Vec<usize> {
    let mut roots: Vec<usize> = columns.map(|column| column.root).collect();
    roots.dedup();
    roots
}

pub(super) fn columns_of(decoder: &dyn Decoder, options: &ReadOptions) -> Result<Vec<Column>> {
    let schema = decoder.schema();
    let metadata = Metadata::new(&schema);
    let mut columns = Vec::new();
    for (root, field) in schema.fields().iter().enumerate() {
        let first = columns.len();
        add_columns(field.name(), field.data_type(), root, &[], &mut columns);
        let own = &mut columns[first..];
        let has_text = own.iter().any(|column| column.field.holds.is_verbatim());
        if let Some(why) = has_text.then(|| decoder.too_large(root)).flatten() {
            own.iter_mut().for_each(|column| column.leave_unread(&why));
        } else if let [column] = own {
            apply_metadata(column, field, &metadata, options);
        }
    }
    // Any column of classes may have names, so having them does not outrank being called `label`.
    if columns.iter().any(|column| is_label_name(&column.field.name)) {
        for field in columns.iter_mut().map(|column| &mut column.field) {
            field.role.take_if(|role| *role == Role::Label && !is_label_name(&field.name));
        }
    }
    measure_lists(&mut columns, decoder, options)?;
    Ok(columns)
}

fn add_columns(
    name: &str,
    stored: &DataType,
    root: usize,
    path: &[usize],
    columns: &mut Vec<Column>,
) {
    if let DataType::Struct(members) = stored {
        for (at, member) in members.iter().enumerate() {
            let name = format!("{name}.{}", member.name());
            add_columns(&name, member.data_type(), root, &[path, &[at]].concat(), columns);
        }
        return;
    }
    let (holds, form) = match (list_items(stored), type_of(stored)) {
        (None, holds) => (holds, Form::Single),
        (Some(Type::Numbers | Type::Booleans), _) => (Type::Numbers, Form::Lists(None)),
        (Some(_), _) => (Type::Unread("lists that are not of numbers".into()), Form::Single),
    };
    let role = matches!(stored, DataType::Dictionary(..)).then_some(Role::Factor);
    let field = Field { name: name.into(), holds, role };
    columns.push(Column { root, path: path.to_vec(), field, form });
}

/// The type of the innermost items, if `stored` is a list.
fn list_items(stored: &DataType) -> Option<Type> {
    let (DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _)) =
        stored
    else {
        return None;
    };
    Some(list_items(item.data_type()).unwrap_or_else(|| type_of(item.data_type())))
}

fn type_of(stored: &DataType) -> Type {
    match plain_type(stored) {
        DataType::Boolean => Type::Booleans,
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Type::Text,
        DataType::Duration(_) => Type::Numbers,
        plain if plain.is_numeric() || plain.is_null() => Type::Numbers,
        plain if plain.is_temporal() || is_bytes(plain) => Type::Keys,
        _ => Type::Unread("nested values".into()),
    }
}

fn apply_metadata(
    column: &mut Column,
    stored: &arrow_schema::Field,
    metadata: &Metadata,
    options: &ReadOptions,
) {
    let extension = stored.metadata().get("ARROW:extension:name");
    if metadata.is_index(stored.name()) {
        column.field.role = Some(Role::Index);
    } else if stored.metadata().contains_key(UNTYPED) {
        column.field.holds = Type::Unknown;
    } else if extension.is_some_and(|name| name == "pandas.period") {
        column.field.holds = Type::Keys;
    } else if let Some(names) = metadata.class_names(stored.name())
        && !model_knows_codes(stored.name(), &names, options)
        && stored.data_type().is_integer()
    {
        column.field.holds = Type::Levels(names.clone());
        column.field.role = Some(Role::Label);
        column.form = Form::Codes(names);
    }
}

/// Whether a model encodes the column by its numbers, and knows none of their `names`.
fn model_knows_codes(column: &str, names: &[String], options: &ReadOptions) -> bool {
    let categories = options.expected.iter().flat_map(|expected| &expected.categories);
    categories.filter(|category| category.column == column).any(|category| {
        category.levels.iter().all(|level| level.parse::<u32>().is_ok() && !names.contains(level))
    })
}

/// Finds the length of each column's lists. Only lists that all have one length are features, and
/// that takes a pass over those columns to tell.
fn measure_lists(
    columns: &mut [Column],
    decoder: &dyn Decoder,
    options: &ReadOptions,
) -> Result<()> {
    let mut lists: Vec<&mut Column> =
        columns.iter_mut().filter(|column| column.form == Form::Lists(None)).collect();
    for column in &mut lists {
        if options.ignore.contains(&column.field.name) {
            column.leave_unread("lists");
        }
    }
    lists.retain(|column| column.is_read());
    let roots = roots_of(lists.iter().map(|column| &**column));
    let mut batches = decoder.batches(&roots)?;
    while !lists.is_empty()
        && let Some(batch) = batches.next().transpose()?
    {
        for column in &mut lists {
            let (array, is_absent) = column.array(&batch, &roots);
            let (_, offsets) = flattened(&array);
            for row in (0..is_absent.len()).filter(|&row| !is_absent[row]) {
                let length = offsets[row + 1] - offsets[row];
                options.check_working_size(length as u64 * BYTES_FOR_A_COLUMN)?;
                if column.form == Form::Lists(None) && length > 0 {
                    column.form = Form::Lists(Some(length));
                } else if column.form != Form::Lists(Some(length)) {
                    column.leave_unread("lists of different lengths");
                    break;
                }
            }
        }
        lists.retain(|column| column.is_read());
    }
    Ok(())
}
