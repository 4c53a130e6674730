//! The grammar of a path.

use std::collections::HashMap;

use xmlb_model::cancel::{self, Ticker};
use xmlb_model::error::excerpt;
use xmlb_model::tree::{Axis, NameTest, NodeTest};
use xmlb_model::xml::{ANY_NAMESPACE, XML_NAMESPACE};
use xmlb_model::{ErrorKind, Result, limits};

use super::ast::{ANY_NODE, Comparison, Expr, Operator, Program, Start, Step};
use super::function::Function;
use super::lexer::{Lexer, WrittenName};
use super::written::{Form, Operand, Ordering, Written, WrittenTest};

/// These bound the memory of a compiled path, whose pieces are too small and many to allocate fallibly.
const LONGEST_PATH: usize = 16 << 20;
const MOST_PARTS: usize = 500_000;
/// Each name has a copy of its namespace URI. Every so many bytes of that count as one part towards `MOST_PARTS`.
const PART_BYTES: usize = 200;

/// Each column of a table inherits all the declarations of its rows, and would copy them.
const MOST_INHERITED_BYTES: usize = 16 << 10;

/// URIs by prefix. The default element namespace is under the empty prefix.
pub type Namespaces<'a> = HashMap<&'a str, &'a str>;

/// What a path declares before its expression.
pub fn declarations(path: &str) -> Result<Namespaces<'_>> {
    prolog(&mut Lexer::new(path), Namespaces::new())
}

pub fn parse<'a>(text: &'a str, namespaces: Namespaces<'a>) -> Result<(Program, Written)> {
    let mut lexer = Lexer::new(text);
    if text.len() > LONGEST_PATH {
        return Err(lexer.error(ErrorKind::TooBig, "the path is longer than 16 MB"));
    }
    let size = namespaces.iter().map(|(prefix, uri)| prefix.len() + uri.len() + PART_BYTES).sum::<usize>();
    let owned = || namespaces.iter().map(|(&prefix, &uri)| (prefix.into(), uri.into())).collect();
    let inherited = (size <= MOST_INHERITED_BYTES).then(owned);
    let namespaces = prolog(&mut lexer, namespaces)?;
    let mut parser = Parser {
        written: Written { text: text.into(), inherited, body: lexer.offset(), ..Written::default() },
        predicate_depth: 0,
        lexer,
        program: Program {
            root: Expr::Number(0.0),
            tests: vec![NodeTest::Any],
            variables: Vec::new(),
            has_namespace_axis: false,
            has_predicates: false,
        },
        namespaces,
        variables: HashMap::new(),
        depth: 0,
        deepest: 0,
        parts: 0,
        ticker: Ticker::default(),
    };
    parser.program.root = parser.or()?;
    if !parser.lexer.at_end() {
        return Err(parser.lexer.expected("an operator"));
    }
    Ok((parser.program, parser.written))
}

/// Adds the declarations at the start of a path to `namespaces`.
fn prolog<'a>(lexer: &mut Lexer<'a>, mut namespaces: Namespaces<'a>) -> Result<Namespaces<'a>> {
    loop {
        cancel::poll();
        let mut ahead = *lexer;
        let prefix = if !ahead.eat_word("declare") {
            return Ok(namespaces);
        } else if ahead.eat_word("namespace") {
            let prefix = ahead.word().ok_or_else(|| ahead.expected("a prefix"))?;
            ahead.expect("=").map(|()| prefix)?
        } else if !ahead.eat_word("default") {
            return Ok(namespaces);
        } else if ahead.eat_word("element") && ahead.eat_word("namespace") {
            ""
        } else {
            return Err(ahead.expected("\"element namespace\""));
        };
        let uri = ahead.literal()?.ok_or_else(|| ahead.expected("a quoted namespace"))?;
        ahead.expect(";")?;
        namespaces.insert(prefix, uri);
        *lexer = ahead;
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    program: Program,
    written: Written,
    /// How many predicates are around the current place.
    predicate_depth: usize,
    namespaces: Namespaces<'a>,
    variables: HashMap<&'a str, usize>,
    /// The levels of nesting around the current place.
    depth: usize,
    /// The level of the innermost part of the operand being read. Bounding it bounds the height of the tree, and so
    /// all recursion on it, that of `Clone` and `Drop` too.
    deepest: usize,
    parts: usize,
    ticker: Ticker,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Expr>;

impl<'a> Parser<'a> {
    fn reach_level(&mut self, level: usize) -> Result<()> {
        self.deepest = self.deepest.max(level);
        if level > limits::MAX_PATH_NESTING {
            let cause = format!("the path is nested more than {} deep", limits::MAX_PATH_NESTING);
            return Err(self.lexer.error(ErrorKind::TooDeep, cause));
        }
        Ok(())
    }

    fn grow(&mut self, parts: usize) -> Result<()> {
        self.ticker.tick();
        self.parts += parts;
        if self.parts > MOST_PARTS {
            return Err(self
                .lexer
                .error(ErrorKind::TooBig, format!("the path has more than {MOST_PARTS} steps and operands")));
        }
        Ok(())
    }

    fn nested(&mut self) -> Result<Expr> {
        self.depth += 1;
        self.reach_level(self.depth)?;
        let expr = self.or();
        self.depth -= 1;
        expr
    }

    fn list(&mut self, word: &str, part: Rule<'a>, join: fn(Vec<Expr>) -> Expr) -> Result<Expr> {
        let first = part(self)?;
        if !self.lexer.eat_word(word) {
            return Ok(first);
        }
        let mut parts = vec![first, part(self)?];
        while self.lexer.eat_word(word) {
            parts.push(part(self)?);
        }
        Ok(join(parts))
    }

    fn or(&mut self) -> Result<Expr> {
        self.list("or", |parser| parser.list("and", Self::equality, Expr::And), Expr::Or)
    }

    fn equality(&mut self) -> Result<Expr> {
        use Comparison::*;
        self.comparisons(&[("=", Equal), ("!=", NotEqual)], |parser| {
            parser.comparisons(&[("<=", LessOrEqual), ("<", Less), (">=", GreaterOrEqual), (">", Greater)], Self::sum)
        })
    }

    fn comparisons(&mut self, signs: &[(&str, Comparison)], part: Rule<'a>) -> Result<Expr> {
        let deepest_before = std::mem::replace(&mut self.deepest, self.depth);
        let start = self.lexer.offset();
        let mut left = part(self)?;
        let mut is_chain = false;
        loop {
            let before_sign = self.lexer;
            let Some(&(_, comparison)) = signs.iter().find(|(sign, _)| self.lexer.eat(sign)) else { break };
            // `a = b = c` is `(a = b) = c`, so all that has been read moves down a level.
            if is_chain {
                self.reach_level(self.deepest + 1)?;
            }
            is_chain = true;
            let right_start = self.lexer.offset();
            let right = part(self)?;
            if !matches!(comparison, Comparison::Equal | Comparison::NotEqual)
                && let Some(operand) = text_operand(&left).or_else(|| text_operand(&right))
            {
                self.written.orderings.push(Ordering {
                    left: before_sign.span_from(start),
                    right: self.lexer.span_from(right_start),
                    operand,
                    has_nodes: [left.selects_nodes(), right.selects_nodes()],
                });
            }
            left = Expr::Compare(left.into(), comparison, right.into());
        }
        self.deepest = self.deepest.max(deepest_before);
        Ok(left)
    }

    fn sum(&mut self) -> Result<Expr> {
        use Operator::*;
        self.arithmetic(&[("+", Add), ("-", Subtract)], |parser| {
            parser.arithmetic(&[("*", Multiply), ("div", Divide), ("mod", Modulo)], Self::negation)
        })
    }

    fn arithmetic(&mut self, signs: &[(&str, Operator)], part: Rule<'a>) -> Result<Expr> {
        let first = part(self)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = signs
            .iter()
            .find(|(sign, _)| if sign.len() == 1 { self.lexer.eat(sign) } else { self.lexer.eat_word(sign) })
        {
            rest.push((operator, part(self)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::Arithmetic(first.into(), rest) })
    }

    fn negation(&mut self) -> Result<Expr> {
        let mut factor = None;
        while self.lexer.eat("-") {
            factor = Some(-factor.unwrap_or(1.0));
        }
        let operand = self.union()?;
        Ok(match factor {
            Some(factor) => Expr::Arithmetic(operand.into(), vec![(Operator::Multiply, Expr::Number(factor))]),
            None => operand,
        })
    }

    fn union(&mut self) -> Result<Expr> {
        let first = self.operand()?;
        if !self.lexer.at("|") {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.lexer.eat("|") {
            parts.push(self.operand()?);
        }
        parts.iter().try_for_each(|part| self.require_nodes(part, "each side of \"|\""))?;
        Ok(Expr::Union(parts))
    }

    fn require_nodes(&self, expr: &Expr, what: &str) -> Result<()> {
        if expr.selects_nodes() {
            Ok(())
        } else {
            Err(self.lexer.error(ErrorKind::PathType, format!("{what} must select nodes")))
        }
    }

    fn operand(&mut self) -> Result<Expr> {
        self.grow(1)?;
        self.path()
    }

    fn path(&mut self) -> Result<Expr> {
        let mut steps = Vec::new();
        let start = if let Some(mut primary) = self.primary()? {
            if self.lexer.at("[") {
                self.require_nodes(&primary, "what stands before \"[\"")?;
                primary = Expr::Filter(primary.into(), self.predicates()?);
            }
            if !self.lexer.at("/") {
                return Ok(primary);
            }
            self.require_nodes(&primary, "what stands before \"/\"")?;
            Start::Nodes(primary.into())
        } else if self.lexer.at("/") {
            let mut ahead = self.lexer;
            if !ahead.at("//") && ahead.eat("/") && !ahead.at_step() {
                self.lexer = ahead;
            }
            Start::Root
        } else {
            if self.predicate_depth == 0 {
                self.written.relative_starts.push(self.lexer.offset());
            }
            self.step(false, &mut steps)?;
            Start::Context
        };
        while self.lexer.at("/") {
            let anywhere = self.lexer.eat("//") || !self.lexer.eat("/");
            self.step(anywhere, &mut steps)?;
        }
        Ok(Expr::Path(start, steps))
    }

    /// Reads one step; `anywhere` says that `//` came before it.
    fn step(&mut self, anywhere: bool, steps: &mut Vec<Step>) -> Result<()> {
        self.grow(1)?;
        let mut step = if self.lexer.eat("..") {
            Step::new(Axis::Parent, ANY_NODE, Vec::new())
        } else if self.lexer.eat(".") {
            Step::new(Axis::Itself, ANY_NODE, Vec::new())
        } else {
            let axis = self.axis()?;
            self.program.has_namespace_axis |= axis == Axis::Namespace;
            let test = self.node_test(axis)?;
            self.program.tests.push(test);
            let test = self.program.tests.len() - 1;
            Step::new(axis, test, self.predicates()?)
        };
        // `//x` becomes `descendant::x`. They differ only in how positions count, and `per_parent` preserves that.
        match step.axis {
            _ if !anywhere => {}
            Axis::Child => (step.axis, step.per_parent) = (Axis::Descendant, step.is_positional()),
            Axis::Attribute => (step.axis, step.per_parent) = (Axis::DescendantAttribute, step.is_positional()),
            _ => steps.push(Step::new(Axis::DescendantOrSelf, ANY_NODE, Vec::new())),
        }
        if step.axis != Axis::Itself || step.test != ANY_NODE {
            steps.push(step);
        }
        Ok(())
    }

    fn axis(&mut self) -> Result<Axis> {
        if self.lexer.eat("@") {
            return Ok(Axis::Attribute);
        }
        let mut ahead = self.lexer;
        let Some(name) = ahead.word().filter(|_| ahead.eat("::")) else { return Ok(Axis::Child) };
        let axis = match name {
            "ancestor" => Axis::Ancestor,
            "ancestor-or-self" => Axis::AncestorOrSelf,
            "attribute" => Axis::Attribute,
            "child" => Axis::Child,
            "descendant" => Axis::Descendant,
            "descendant-or-self" => Axis::DescendantOrSelf,
            "following" => Axis::Following,
            "following-sibling" => Axis::FollowingSibling,
            "namespace" => Axis::Namespace,
            "parent" => Axis::Parent,
            "preceding" => Axis::Preceding,
            "preceding-sibling" => Axis::PrecedingSibling,
            "self" => Axis::Itself,
            _ => {
                return Err(self
                    .lexer
                    .error(ErrorKind::PathSyntax, format!("axis \"{}\" does not exist", excerpt(name))));
            }
        };
        self.lexer = ahead;
        Ok(axis)
    }

    fn node_test(&mut self, axis: Axis) -> Result<NodeTest> {
        let start = self.lexer.offset();
        let written = self.lexer.name_test()?;
        let is_element = !matches!(axis, Axis::Attribute | Axis::Namespace);
        let default = self.namespaces.get("").copied().filter(|_| is_element);
        let form = match written {
            WrittenName::Unprefixed(_) if default.is_none() => Form::Bare,
            WrittenName::Unprefixed(_) => Form::Defaulted,
            WrittenName::Braced(..) => Form::Braced,
            WrittenName::Prefixed(..) | WrittenName::Any => Form::Prefixed,
        };
        let (uri, prefix, local) = match written {
            WrittenName::Unprefixed(name) if is_node_type(name) && self.lexer.eat("(") => {
                let test = match name {
                    "text" => NodeTest::Text,
                    "comment" => NodeTest::Comment,
                    "node" => NodeTest::Any,
                    _ => NodeTest::Instruction(self.lexer.literal()?.map(Into::into)),
                };
                return self.lexer.expect(")").map(|()| test);
            }
            WrittenName::Any => (None, None, None),
            WrittenName::Unprefixed(local) => {
                (Some(default.unwrap_or("")).filter(|&uri| uri != ANY_NAMESPACE), None, Some(local))
            }
            WrittenName::Braced(uri, local) => (Some(uri), None, local),
            WrittenName::Prefixed(Some("xml"), local) => (Some(XML_NAMESPACE), None, local),
            WrittenName::Prefixed(prefix, local) => match prefix.and_then(|prefix| self.namespaces.get(prefix)) {
                Some(&uri) => (Some(uri), None, local),
                None => (None, prefix, local),
            },
        };
        self.grow(uri.map_or(0, str::len) / PART_BYTES)?;
        self.written.names.push(WrittenTest {
            test: self.program.tests.len(),
            span: self.lexer.span_from(start),
            form,
        });
        let name = NameTest { uri: uri.map(Into::into), prefix: prefix.map(Into::into), local: local.map(Into::into) };
        Ok(match axis {
            Axis::Attribute => NodeTest::Attribute(name),
            Axis::Namespace => NodeTest::Namespace(name),
            _ => NodeTest::Element(name),
        })
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.lexer.eat("[") {
            self.program.has_predicates = true;
            self.predicate_depth += 1;
            predicates.push(match self.nested()? {
                // `[position() = 3]` becomes `[3]`, which lets the step stop early.
                Expr::Compare(left, Comparison::Equal, right)
                    if matches!((&*left, &*right), (Expr::Call(Function::Position, _), Expr::Number(_))) =>
                {
                    *right
                }
                predicate => predicate,
            });
            self.predicate_depth -= 1;
            self.lexer.expect("]")?;
        }
        Ok(predicates)
    }

    fn primary(&mut self) -> Result<Option<Expr>> {
        let mut ahead = self.lexer;
        Ok(Some(if let Some(text) = self.lexer.literal()? {
            Expr::String(text.into())
        } else if let Some(number) = self.lexer.number() {
            Expr::Number(number)
        } else if self.lexer.eat("$") {
            let name = self.lexer.qualified_name().ok_or_else(|| self.lexer.expected("a variable's name"))?;
            Expr::Variable(*self.variables.entry(name).or_insert_with(|| {
                self.program.variables.push(name.into());
                self.program.variables.len() - 1
            }))
        } else if self.lexer.eat("(") {
            let inner = self.nested()?;
            self.lexer.expect(")").map(|()| inner)?
        } else if let Some(name) = ahead.qualified_name().filter(|name| !is_node_type(name) && ahead.eat("(")) {
            let start = std::mem::replace(&mut self.lexer, ahead);
            self.call(name, start)?
        } else {
            return Ok(None);
        }))
    }

    fn call(&mut self, name: &str, start: Lexer) -> Result<Expr> {
        let refuse = |why: String| start.error(ErrorKind::PathSyntax, format!("function \"{}\" {why}", excerpt(name)));
        let function = Function::named(name).ok_or_else(|| refuse("does not exist".into()))?;
        let mut arguments = Vec::new();
        while !self.lexer.eat(")") {
            if !arguments.is_empty() && !self.lexer.eat(",") {
                return Err(self.lexer.expected("\",\" or \")\""));
            }
            arguments.push(self.nested()?);
        }
        let signature = function.signature();
        if !signature.arguments.contains(&arguments.len()) {
            return Err(refuse(format!(
                "cannot take {} argument{}",
                arguments.len(),
                if arguments.len() == 1 { "" } else { "s" }
            )));
        }
        if arguments.is_empty() && *signature.arguments.end() == 1 {
            arguments.push(Expr::context_node());
        }
        if signature.takes_nodes {
            self.require_nodes(&arguments[0], &format!("the argument of {name}()"))?;
        }
        Ok(Expr::Call(function, arguments))
    }
}

fn text_operand(expr: &Expr) -> Option<Operand> {
    match expr {
        Expr::String(text) => Some(Operand::String(text.clone())),
        Expr::Variable(index) => Some(Operand::Variable(*index)),
        _ => None,
    }
}

fn is_node_type(name: &str) -> bool {
    matches!(name, "text" | "comment" | "node" | "processing-instruction")
}
