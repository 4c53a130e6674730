//! The grammar of XPath 1.0, with XQuery's namespace forms.

use foldhash::HashMap;

use super::ast::{ANY, Axis, Expr, Op, Step};
use super::functions::Function;
use super::lexer::{Lexer, UNION};
use super::{NameTest, NodeTest, Path};
use crate::error::excerpt;
use crate::limits::MAX_PATH_NESTING;
use crate::xml::XML_NAMESPACE;
use crate::{ErrorKind, Result, host};

#[derive(Default)]
struct Symbols<'a> {
    /// The empty prefix holds the default element namespace.
    namespaces: HashMap<&'a str, &'a str>,
    variables: HashMap<&'a str, usize>,
    memos: usize,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    symbols: Symbols<'a>,
    tests: Vec<NodeTest>,
    depth: usize,
}

pub(super) fn parse(text: &str) -> Result<Path> {
    let mut parser =
        Parser { lexer: Lexer::new(text), symbols: Symbols::default(), tests: vec![NodeTest::Any], depth: 0 };
    parser.prolog()?;
    let expr = parser.expr(0)?;
    let Parser { lexer, symbols, tests, .. } = parser;
    if !lexer.rest.is_empty() {
        return Err(lexer.expected("an operator"));
    }
    let mut variables = vec![String::new(); symbols.variables.len()];
    for (name, index) in symbols.variables {
        variables[index] = name.to_owned();
    }
    Ok(Path { plain: expr.plain(&tests), expr, tests, variables, memos: symbols.memos })
}

impl Parser<'_> {
    fn prolog(&mut self) -> Result<()> {
        loop {
            let mut ahead = self.lexer;
            let prefix = match ahead.eat("declare").then(|| ahead.name(false)) {
                Some("default") => ahead.expect("element").and_then(|()| ahead.expect("namespace")).map(|()| "")?,
                Some("namespace") => {
                    let (at, prefix) = (ahead, ahead.name(false));
                    if prefix.is_empty() || prefix.contains(':') {
                        return Err(at.expected("a prefix"));
                    }
                    ahead.expect("=").map(|()| prefix)?
                }
                _ => return Ok(()),
            };
            if self.symbols.namespaces.insert(prefix, ahead.literal()?).is_some() {
                return Err(self.lexer.syntax("this repeats an earlier declaration"));
            }
            ahead.expect(";")?;
            self.lexer = ahead;
        }
    }

    /// Operands joined by operators of at least this precedence.
    fn expr(&mut self, lowest: u8) -> Result<Expr> {
        host::poll();
        let start = self.lexer;
        let mut left = self.unary()?;
        let mut chained = None;
        while let Some((op, level)) = self.lexer.operator(lowest) {
            let right = self.expr(level + 1)?;
            if op == Op::Union && !(left.is_nodes() && right.is_nodes()) {
                return Err(start.error(ErrorKind::PathType, "\"|\" joins only node sets"));
            }
            match &mut left {
                Expr::Chain(_, rest) if chained == Some(level) => rest.push((op, right)),
                _ => left = Expr::Chain(Box::new(left), vec![(op, right)]),
            }
            chained = Some(level);
        }
        Ok(left)
    }

    /// An expression inside brackets of any kind.
    fn nested(&mut self) -> Result<Expr> {
        if self.depth == MAX_PATH_NESTING {
            let cause = format!("the path is nested more than {MAX_PATH_NESTING} deep");
            return Err(self.lexer.error(ErrorKind::TooDeep, cause));
        }
        self.depth += 1;
        let expr = self.expr(0);
        self.depth -= 1;
        expr
    }

    fn unary(&mut self) -> Result<Expr> {
        let mut signs = 0_usize;
        while self.lexer.eat("-") {
            signs += 1;
        }
        match signs {
            0 => self.path(),
            _ if signs % 2 == 1 => Ok(Expr::Negate(Box::new(self.expr(UNION)?))),
            _ => Ok(Expr::Call(Function::Number, vec![self.expr(UNION)?])),
        }
    }

    fn path(&mut self) -> Result<Expr> {
        let at = self.lexer;
        if at.rest.starts_with('/') {
            let mut ahead = at;
            if !ahead.eat("//") && ahead.eat("/") && !ahead.rest.starts_with(['.', '@']) {
                let after_slash = ahead;
                if ahead.name(true).is_empty() {
                    self.lexer = after_slash;
                    return Ok(Expr::Root);
                }
            }
            return self.steps(Expr::Root, Vec::new());
        }
        let Some(mut start) = self.primary()? else {
            let first = self.step()?;
            return self.steps(Expr::Context, vec![first]);
        };
        if self.lexer.rest.starts_with(['[', '/']) && !start.is_nodes() {
            return Err(at.error(ErrorKind::PathType, "only a node set can have a predicate or a step"));
        }
        if self.lexer.rest.starts_with('[') {
            start = Expr::Filter(Box::new(start), self.predicates()?);
        }
        self.steps(start, Vec::new())
    }

    fn primary(&mut self) -> Result<Option<Expr>> {
        Ok(Some(if self.lexer.eat("(") {
            let inner = self.nested()?;
            self.lexer.expect(")")?;
            inner
        } else if self.lexer.eat("$") {
            let name = self.lexer.name(false);
            if name.is_empty() {
                return Err(self.lexer.expected("a variable name"));
            }
            let next = self.symbols.variables.len();
            Expr::Variable(*self.symbols.variables.entry(name).or_insert(next))
        } else if self.lexer.rest.starts_with(['"', '\'']) {
            Expr::String(self.lexer.literal()?.to_owned())
        } else if let Some(value) = self.lexer.number() {
            Expr::Number(value)
        } else {
            return self.call();
        }))
    }

    fn call(&mut self) -> Result<Option<Expr>> {
        let at = self.lexer;
        let name = self.lexer.name(false);
        if matches!(name, "" | "node" | "text" | "comment" | "processing-instruction") || !self.lexer.eat("(") {
            self.lexer = at;
            return Ok(None);
        }
        let (function, arity) =
            Function::named(name).ok_or_else(|| at.syntax(format!("there is no function {}()", excerpt(name))))?;
        let mut arguments = Vec::new();
        if !self.lexer.eat(")") {
            arguments.push(self.nested()?);
            while self.lexer.eat(",") {
                arguments.push(self.nested()?);
            }
            self.lexer.expect(")")?;
        }
        if !arity.contains(&arguments.len()) {
            return Err(at.syntax(format!("wrong number of arguments for {name}()")));
        }
        if arguments.is_empty() && arity.contains(&1) {
            arguments.push(Expr::Context);
        }
        if function.takes_nodes() && !arguments[0].is_nodes() {
            return Err(at.error(ErrorKind::PathType, format!("{name}() takes a node set")));
        }
        Ok(Some(Expr::Call(function, arguments)))
    }

    fn steps(&mut self, start: Expr, mut steps: Vec<Step>) -> Result<Expr> {
        loop {
            let anywhere = self.lexer.eat("//");
            if !anywhere && !self.lexer.eat("/") {
                break;
            }
            let mut step = self.step()?;
            match step.axis {
                _ if !anywhere => {}
                // Positions count within each parent, so `//a[1]` stays two steps.
                Axis::Child if step.positional.is_empty() => step.axis = Axis::Descendant,
                Axis::Attribute if step.positional.is_empty() => step.axis = Axis::DescendantAttribute,
                _ => steps.push(Step::new(Axis::DescendantOrSelf, ANY, Vec::new())),
            }
            steps.push(step);
        }
        steps.retain(|step| !(step.axis == Axis::Itself && step.test == ANY && step.is_bare()));
        Ok(if steps.is_empty() { start } else { Expr::Steps(Box::new(start), steps) })
    }

    fn step(&mut self) -> Result<Step> {
        host::poll();
        for (token, axis) in [("..", Axis::Parent), (".", Axis::Itself)] {
            if self.lexer.eat(token) {
                return Ok(Step::new(axis, ANY, Vec::new()));
            }
        }
        let axis = self.axis()?;
        let test = match self.node_test(axis)? {
            NodeTest::Any => ANY,
            test => {
                self.tests.push(test);
                self.tests.len() - 1
            }
        };
        Ok(Step::new(axis, test, self.predicates()?))
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.lexer.eat("[") {
            let mut predicate = self.nested()?;
            self.lexer.expect("]")?;
            predicate.memoize(&mut self.symbols.memos);
            predicates.push(predicate);
        }
        Ok(predicates)
    }

    fn axis(&mut self) -> Result<Axis> {
        let at = self.lexer;
        let name = self.lexer.name(false);
        if !self.lexer.eat("::") {
            self.lexer = at;
            return Ok(if self.lexer.eat("@") { Axis::Attribute } else { Axis::Child });
        }
        Ok(match name {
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
            _ => return Err(at.expected("an axis")),
        })
    }

    fn node_test(&mut self, axis: Axis) -> Result<NodeTest> {
        let at = self.lexer;
        let name = self.lexer.name(false);
        if name.is_empty() || !self.lexer.eat("(") {
            self.lexer = at;
            return Ok(match axis {
                Axis::Attribute => NodeTest::Attribute(self.name_test(false)?),
                Axis::Namespace => NodeTest::Namespace(self.name_test(false)?),
                _ => NodeTest::Element(self.name_test(true)?),
            });
        }
        let test = match name {
            "node" => NodeTest::Any,
            "text" => NodeTest::Text,
            "comment" => NodeTest::Comment,
            "processing-instruction" if self.lexer.rest.starts_with(')') => NodeTest::Instruction(None),
            "processing-instruction" => NodeTest::Instruction(Some(self.lexer.literal()?.to_owned())),
            _ => return Err(at.expected("a node test")),
        };
        self.lexer.expect(")").map(|()| test)
    }

    fn name_test(&mut self, element: bool) -> Result<NameTest> {
        let mut braced = None;
        if let Some(rest) = self.lexer.rest.strip_prefix("Q{") {
            let length = rest.find('}').ok_or_else(|| self.lexer.syntax("the namespace has no closing \"}\""))?;
            braced = Some(&self.lexer.take(length + 3)[2..length + 2]);
        }
        let at = self.lexer;
        let name = self.lexer.name(true);
        if name.is_empty() || (braced.is_some() && name.contains(':')) {
            return Err(at.expected("a name"));
        }
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let declared = self.symbols.namespaces.get(prefix).copied();
        let uri = braced.or(match (prefix, local) {
            ("*", _) | ("", "*") => None,
            ("", _) => declared.filter(|_| element).or(Some("")),
            ("xml", _) => Some(XML_NAMESPACE),
            _ => declared,
        });
        Ok(NameTest {
            uri: uri.map(str::to_owned),
            prefix: (uri.is_none() && !matches!(prefix, "" | "*")).then(|| prefix.to_owned()),
            local: (local != "*").then(|| local.to_owned()),
        })
    }
}
