//! No module depends on a sibling that depends on it, at any level of any crate.
//!
//! A module depends on whatever it, or a module inside it, names by a path. A name that is only
//! passed on by a `use` counts for the module that defines it. Calling a method names nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const CRATES: [&str; 7] =
    ["core", "cli", "host", "bindings/c", "bindings/node", "bindings/python", "wasm"];

/// The dependencies of the core that are left out, as (user, used).
///
/// The SQL store implements `Concurrent`, by which servers' stores hand each other a connection and
/// take a statement from the locks. Only a downcast could keep those two types out of the trait.
const EXCUSED: [(&str, &str); 1] = [("store::concurrent", "store::sql")];

/// The segments of a path. Those of a module begin with `crate`.
type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// What each `use` brings in, under which name. That of a glob is `*`.
    imports: Vec<(String, Name)>,
    /// Every path in the module, as it is written.
    paths: Vec<Name>,
    /// The names of its items.
    items: BTreeSet<String>,
}

struct Crate(BTreeMap<Name, Module>);

impl Crate {
    /// Reads `lib.rs` and the modules under it. `source` gives a file's text, if there is one.
    fn read(source: &dyn Fn(&str) -> Option<String>) -> Self {
        let mut modules = BTreeMap::new();
        let mut unread = vec![vec!["crate".to_owned()]];
        while let Some(name) = unread.pop() {
            let stem = if name.len() == 1 { "lib".to_owned() } else { name[1..].join("/") };
            let text = source(&format!("{stem}.rs")).or_else(|| source(&format!("{stem}/mod.rs")));
            let text = text.unwrap_or_else(|| panic!("{stem} has no file"));
            let (module, children) = parse(&tokens(&text));
            unread.extend(children.into_iter().map(|child| [&name[..], &[child]].concat()));
            modules.insert(name, module);
        }
        Self(modules)
    }

    /// The module that `path`, written in `from`, is or has its item in. None in another crate.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Name> {
        let Some((first, rest)) = path.split_first() else { return Some(from.to_vec()) };
        let (module, child) = (&self.0[from], [from, &path[..1]].concat());
        let imported = |name| module.imports.iter().filter(move |import| import.0 == name);
        match first.as_str() {
            "crate" => self.resolve(&from[..1], rest),
            "super" => self.resolve(&from[..from.len() - 1], rest),
            "*" => self.resolve(from, rest),
            // A function may be passed on under the name of its module: either leads inside.
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            _ if module.items.contains(first) => Some(from.to_vec()),
            name => match imported(name).find(|(_, origin)| origin[0] != name) {
                Some((_, origin)) => self.resolve(from, &[origin, rest].concat()),
                None => imported("*")
                    .filter(|(_, origin)| self.0.contains_key(&[from, &origin[..1]].concat()))
                    .find_map(|(_, origin)| self.resolve(from, &[origin, path].concat())),
            },
        }
    }

    /// Each dependency between siblings that is part of a cycle, with a path that makes it.
    fn cycles(&self, excused: &[(&str, &str)]) -> Vec<String> {
        let mut uses: BTreeMap<Name, BTreeMap<Name, String>> = BTreeMap::new();
        for (from, module) in &self.0 {
            for path in &module.paths {
                let Some(to) = self.resolve(from, path) else { continue };
                let Some(level) = from.iter().zip(&to).position(|(a, b)| a != b) else { continue };
                let (user, used) = (&from[..=level], &to[..=level]);
                if excused.contains(&(&from[1..].join("::"), &used[1..].join("::"))) {
                    continue;
                }
                let why = format!("{} names {}", from.join("::"), path.join("::"));
                uses.entry(user.to_vec()).or_default().entry(used.to_vec()).or_insert(why);
            }
        }
        let leads = |from: &Name, to: &Name| {
            let (mut seen, mut ahead) = (BTreeSet::new(), vec![from]);
            while let Some(next) = ahead.pop() {
                let used = uses.get(next).into_iter().flat_map(BTreeMap::keys);
                ahead.extend(used.filter(|&name| seen.insert(name)));
            }
            seen.contains(to)
        };
        let mut found = Vec::new();
        for (from, used) in &uses {
            for (to, why) in used.iter().filter(|(to, _)| leads(to, from)) {
                found.push(format!("{} -> {} ({why})", from[1..].join("::"), to[1..].join("::")));
            }
        }
        found
    }
}

/// The words and marks of a source, without its comments and quoted literals.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let past = |start: usize, end: &str| {
            text[start..].find(end).map_or(text.len(), |at| start + at + end.len())
        };
        let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        let hashes = text[word..].bytes().take_while(|&byte| byte == b'#').count();
        let raw =
            ["r", "br", "cr"].contains(&&text[..word]) && text[word + hashes..].starts_with('"');
        let (length, kept) = match first {
            _ if raw => (past(word + hashes + 1, &format!("\"{}", "#".repeat(hashes))), false),
            '/' if text.starts_with("//") => (past(2, "\n"), false),
            '/' if text.starts_with("/*") => (past(2, "*/"), false),
            '\'' if text.starts_with("'\\") => (past(3, "'"), false),
            '\'' if text.chars().nth(2) == Some('\'') => (past(1, "'"), false),
            '"' => {
                let mut end = 1;
                while text.as_bytes()[end] != b'"' {
                    end += if text.as_bytes()[end] == b'\\' { 2 } else { 1 };
                }
                (end + 1, false)
            }
            ':' if text.starts_with("::") => (2, true),
            _ => (word.max(first.len_utf8()), !first.is_whitespace()),
        };
        tokens.extend(kept.then_some(&text[..length]));
        text = &text[length..];
    }
    tokens
}

/// A file's module, and the modules that it declares in other files. Tests are left out.
fn parse<'a>(mut tokens: &'a [&'a str]) -> (Module, Vec<String>) {
    let (mut module, mut children) = (Module::default(), Vec::new());
    loop {
        tokens = match tokens {
            [] => return (module, children),
            ["cfg", "(", "test", ..] | ["cfg", "(", "all", "(", "test", ..] => past_item(tokens),
            ["pub", "(", "in", _, "::", rest @ ..] => rest,
            ["mod", child, ";", rest @ ..] => {
                children.push(child.to_string());
                rest
            }
            ["use", rest @ ..] => past_path(rest, Vec::new(), &mut |path, alias| {
                let name = alias.or(path.last().map(String::as_str)).unwrap_or_default();
                module.imports.push((name.to_owned(), path.clone()));
                module.paths.push(path);
            }),
            [_, "::", ..] => past_path(tokens, Vec::new(), &mut |path, _| module.paths.push(path)),
            ["struct" | "enum" | "trait" | "type" | "const" | "static" | "fn", name, ..] => {
                module.items.insert(name.to_string());
                &tokens[1..]
            }
            [_, rest @ ..] => rest,
        };
    }
}

/// Hands `found` each path of a tree such as `a::{b, c::d as e}`, and gives what follows the tree.
fn past_path<'a>(
    tokens: &'a [&'a str],
    mut path: Name,
    found: &mut dyn FnMut(Name, Option<&str>),
) -> &'a [&'a str] {
    if let ["{", ..] = tokens {
        let mut rest = tokens;
        while !matches!(rest, ["}", ..] | [",", "}", ..]) {
            rest = past_path(&rest[1..], path.clone(), found);
        }
        return &rest[if rest[0] == "," { 2 } else { 1 }..];
    }
    path.extend((tokens[0] != "self").then(|| tokens[0].to_owned()));
    let (alias, rest) = match &tokens[1..] {
        ["::", rest @ ..] => return past_path(rest, path, found),
        ["as", alias, rest @ ..] => (Some(*alias), rest),
        rest => (None, rest),
    };
    found(path, alias);
    rest
}

/// What follows the first item, which ends at a semicolon or with its block.
fn past_item<'a>(tokens: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 0;
    let end = tokens.iter().position(|&token| {
        depth += i32::from(token == "{") - i32::from(token == "}");
        depth == 0 && matches!(token, ";" | "}")
    });
    &tokens[end.map_or(tokens.len(), |end| end + 1)..]
}

#[test]
fn no_crate_has_a_module_cycle() {
    let mut cycles = Vec::new();
    for name in CRATES {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
        let read = Crate::read(&|file| fs::read_to_string(folder.join(file)).ok());
        cycles.extend(
            read.cycles(if name == "core" { &EXCUSED } else { &[] })
                .iter()
                .map(|cycle| format!("{name}: {cycle}")),
        );
    }
    assert!(cycles.is_empty(), "these dependencies make cycles:\n{}", cycles.join("\n"));
}

/// The cycles of a crate in which `store::read` uses `store::write`, whose text is given.
fn cycles_with(write: &str) -> Vec<String> {
    let files = BTreeMap::from([
        ("lib.rs", "mod store; mod user;"),
        ("user.rs", "use crate::store::Reader; pub struct User;"),
        ("store/mod.rs", "mod read; mod write; pub use self::{read::Reader, write::*};"),
        ("store/read.rs", "use super::Writer; pub struct Reader(Writer);"),
        ("store/write.rs", write),
    ]);
    Crate::read(&|file| files.get(file).map(|text| text.to_string())).cycles(&[])
}

#[test]
fn a_cycle_is_found_through_re_exports() {
    assert_eq!(
        cycles_with("pub struct Writer(Box<crate::store::Reader>);"),
        [
            "store::read -> store::write (crate::store::read names super::Writer)",
            "store::write -> store::read (crate::store::write names crate::store::Reader)",
        ]
    );
}

#[test]
fn a_cycle_is_found_between_the_modules_above() {
    assert_eq!(
        cycles_with("use crate::{user::{self, User as Owner}}; pub struct Writer(Owner);"),
        [
            "store -> user (crate::store::write names crate::user)",
            "user -> store (crate::user names crate::store::Reader)",
        ]
    );
}

#[test]
fn comments_literals_and_tests_make_no_cycle() {
    let write = r##"
        /// See [`super::Reader`].
        pub struct Writer;
        const TEXTS: (char, &str, &str) = ('"', "\" super::Reader", r#"" super::Reader"#);
        #[cfg(test)]
        mod tests { fn first() {} use crate::store::Reader; }
    "##;
    assert!(cycles_with(write).is_empty());
}
