//! Turns any bytes into a valid program that ends, and whose result is a log of what it did.
//!
//! The grammar is tables of templates, in which `<name>` stands for another rule. Loops count with
//! variables that nothing else names, and every proc and callback starts with `tick`, which fails
//! once the program has made enough calls. Nothing depends on the order of a hash table.

mod statements;
mod values;

/// How deep rules nest before each takes its first template, which leads to no recursion.
const MOST_DEPTH: usize = 7;

/// What every program starts with.
pub const PRELUDE: &str = include_str!("prelude.tcl");

type Rule = (&'static str, &'static [&'static str]);

/// Each byte picks one template. When there are none left, every pick is the first.
pub fn program(choices: &[u8]) -> String {
    let mut writer = Writer { choices, text: PRELUDE.into(), loops: 0, in_word: false };
    writer.expand("<program>", 0);
    writer.text
}

struct Writer<'a> {
    choices: &'a [u8],
    text: String,
    /// How many loop counters have been named.
    loops: usize,
    /// Whether the code may run while another command's words are being substituted. A builtin
    /// must not change then, since compiled code has already chosen it and a call has not.
    in_word: bool,
}

impl Writer<'_> {
    fn choose(&mut self, count: usize) -> usize {
        if count == 1 {
            0
        } else {
            self.choices.split_off_first().map_or(0, |&byte| usize::from(byte) % count)
        }
    }

    /// Writes a template. In it, `@` is a counter of its own.
    fn expand(&mut self, mut template: &str, depth: usize) {
        self.loops += usize::from(template.contains('@'));
        let counter = self.loops;
        while let Some(letter) = template.chars().next() {
            template = &template[letter.len_utf8()..];
            match letter {
                '@' => self.text += &format!("i{counter}"),
                '<' if template.starts_with(|it: char| it.is_ascii_lowercase()) => {
                    let (name, rest) = template.split_once('>').expect("a rule's name is closed");
                    self.apply(name, depth);
                    template = rest;
                }
                _ => self.text.push(letter),
            }
        }
    }

    fn apply(&mut self, name: &str, depth: usize) {
        let mut rules = statements::RULES.iter().chain(values::RULES);
        let (_, templates) = rules.find(|rule| rule.0 == name).expect("every rule is defined");
        let nests = templates.len() > 1 && templates.iter().any(|template| template.contains('<'));
        let is_barred = nests && depth >= MOST_DEPTH || self.in_word && name == "builtin-change";
        let choice = if is_barred { 0 } else { self.choose(templates.len()) };
        let outer = self.in_word;
        self.in_word |= matches!(name, "int" | "text" | "list" | "dict" | "callee" | "callback");
        self.expand(templates[choice], depth + usize::from(nests));
        self.in_word = outer;
    }
}
