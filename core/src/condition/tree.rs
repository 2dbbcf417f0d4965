//! A parsed condition. Every name is resolved, and every literal suits its subject.

use std::cmp::Ordering;

use super::Pattern;
use crate::value::Integer;

/// Which entries of one set a condition picks, and in what order.
///
/// [`Selection::matches`] and [`Selection::sort_key`] alone define the meaning. A store may use the
/// tree to leave out entries that cannot match, and may return any others, in any order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    /// `None` picks every entry.
    pub filter: Option<Test>,
    /// Ties, and all entries when this is empty, go in record number order.
    pub order: Vec<OrderKey>,
}

/// One sub-item of a set's entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    /// An index into the set's fields.
    pub field: usize,
    /// Counted from 0, and 0 for a simple item.
    pub sub_item: usize,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// `IMAXSOFT13_SEQ_NO`.
    RecordNumber,
    Column(Column),
}

/// One term of `ORDER BY`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OrderKey {
    pub subject: Subject,
    pub descending: bool,
}

/// A test that is true or false of every entry; there is no unknown.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Test {
    /// True when empty.
    And(Vec<Test>),
    /// False when empty.
    Or(Vec<Test>),
    /// Only ever around `Like`, `In` or `Between`: the parser moves `NOT` inwards. So a store can
    /// take any test that it cannot translate as true, and lose no match.
    Not(Box<Test>),
    Compare {
        subject: Subject,
        operator: Operator,
        literal: Literal,
    },
    /// Two texts or two numbers of one entry.
    CompareSubjects {
        left: Subject,
        operator: Operator,
        right: Subject,
    },
    /// The column is X or U.
    Like {
        column: Column,
        pattern: Pattern,
    },
    /// The list is never empty.
    In {
        subject: Subject,
        literals: Vec<Literal>,
    },
    /// Both ends are included.
    Between {
        subject: Subject,
        low: Literal,
        high: Literal,
    },
}

/// A value to compare with. It may be beyond the subject's range, or longer than the item.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    /// For I, J, K, P, Z and the record number. The parser turns `> 1.5` into `> 1`.
    Integer(Integer),
    /// For R and E: finite, and rounded to the item's precision.
    Real(f64),
    /// For X and U: bytes in the item's character set, without trailing blanks. They need not be
    /// valid text, and they compare as bytes, padded with blanks.
    Text(Vec<u8>),
}

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    pub(super) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The operator that says the same with its sides exchanged.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }
}

impl Test {
    pub(super) fn constant(truth: bool) -> Self {
        if truth { Self::And(Vec::new()) } else { Self::Or(Vec::new()) }
    }

    pub(super) fn negated(self) -> Self {
        let each = |tests: Vec<Self>| tests.into_iter().map(Self::negated).collect();
        match self {
            Self::And(tests) => Self::Or(each(tests)),
            Self::Or(tests) => Self::And(each(tests)),
            Self::Not(test) => *test,
            Self::Compare { subject, operator, literal } => {
                Self::Compare { subject, operator: operator.negated(), literal }
            }
            Self::CompareSubjects { left, operator, right } => {
                Self::CompareSubjects { left, operator: operator.negated(), right }
            }
            Self::Like { .. } | Self::In { .. } | Self::Between { .. } => Self::Not(Box::new(self)),
        }
    }
}
