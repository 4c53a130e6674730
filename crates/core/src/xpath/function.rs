//! The names and signatures of the functions: XPath 1.0's, and a few from 2.0.
//!
//! The evaluator and `xpath2sql` each match on [`Function`] with no catch-all, so a new row does not compile until both
//! have an arm for it.

use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Nodes,
    String,
    Number,
    Boolean,
    /// A scalar whose type shows only when it runs.
    Any,
}

pub struct Signature {
    pub arguments: RangeInclusive<usize>,
    /// The first argument must select nodes.
    pub takes_nodes: bool,
    pub result: Type,
}

macro_rules! functions {
    ($($variant:ident $name:literal $arguments:expr, $takes_nodes:literal, $result:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Function { $($variant),* }

        impl Function {
            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn signature(self) -> Signature {
                match self {
                    $(Self::$variant => Signature { arguments: $arguments, takes_nodes: $takes_nodes, result: Type::$result }),*
                }
            }
        }
    };
}

// Where a function's one argument is optional, the parser supplies the context node.
functions! {
    Last "last" 0..=0, false, Number;
    Position "position" 0..=0, false, Number;
    Count "count" 1..=1, true, Number;
    Id "id" 1..=1, false, Nodes;
    LocalName "local-name" 0..=1, true, String;
    NamespaceUri "namespace-uri" 0..=1, true, String;
    Name "name" 0..=1, true, String;
    String "string" 0..=1, false, String;
    Concat "concat" 2..=usize::MAX, false, String;
    StartsWith "starts-with" 2..=2, false, Boolean;
    Contains "contains" 2..=2, false, Boolean;
    SubstringBefore "substring-before" 2..=2, false, String;
    SubstringAfter "substring-after" 2..=2, false, String;
    Substring "substring" 2..=3, false, String;
    StringLength "string-length" 0..=1, false, Number;
    NormalizeSpace "normalize-space" 0..=1, false, String;
    Translate "translate" 3..=3, false, String;
    Boolean "boolean" 1..=1, false, Boolean;
    Not "not" 1..=1, false, Boolean;
    True "true" 0..=0, false, Boolean;
    False "false" 0..=0, false, Boolean;
    Lang "lang" 1..=1, false, Boolean;
    Number "number" 0..=1, false, Number;
    Sum "sum" 1..=1, true, Number;
    Floor "floor" 1..=1, false, Number;
    Ceiling "ceiling" 1..=1, false, Number;
    Round "round" 1..=1, false, Number;
    LowerCase "lower-case" 1..=1, false, String;
    UpperCase "upper-case" 1..=1, false, String;
    EndsWith "ends-with" 2..=2, false, Boolean;
    Matches "matches" 2..=3, false, Boolean;
    Replace "replace" 3..=4, false, String;
    Compare "compare" 2..=2, false, Any;
    StringJoin "string-join" 1..=2, false, String;
    Min "min" 1..=1, false, Any;
    Max "max" 1..=1, false, Any;
    Avg "avg" 1..=1, false, Any;
    Abs "abs" 1..=1, false, Any;
    Exists "exists" 1..=1, false, Boolean;
    Empty "empty" 1..=1, false, Boolean;
}
