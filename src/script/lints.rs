//! Slips that Rhai would run without a word, found in the syntax tree before the script starts.

use super::catalogue::CATALOGUE;
use super::diagnostics::offset_of;
use crate::error::Error;
use rhai::{AST, ASTNode, Expr, Position, Stmt};

/// `-x ** 2`, which Rhai reads as (-x)² and an engineer as -(x²).
pub fn negated_base(ast: &AST, text: &str) -> Option<(Error, Position)> {
    let mut found = None;
    ast.walk(&mut |path| {
        if let Some(ASTNode::Expr(Expr::FnCall(call, at)) | ASTNode::Stmt(Stmt::FnCall(call, at))) = path.last()
            && let ("**", [base, _]) = (call.name.as_str(), &call.args[..])
        {
            let negated = match base {
                Expr::FnCall(inner, _) => inner.name == "-" && inner.args.len() == 1,
                Expr::IntegerConstant(n, _) => *n < 0,
                Expr::FloatConstant(x, _) => **x < 0.0,
                _ => false,
            };
            // The tree has no brackets, but the text between the sign and the operator closes one more than it opens.
            let between = text.get(offset_of(text, base.position())..offset_of(text, *at)).unwrap_or(")");
            if negated && between.matches(')').count() <= between.matches('(').count() {
                found = Some(*at);
            }
        }
        found.is_none()
    });
    found.map(|at| {
        (Error::input("a minus sign before a power is ambiguous").with_help("write -(x ** 2), or (-x) ** 2"), at)
    })
}

/// Statements such as `model.flip(faces);`, which make a new value and throw it away.
pub fn discarded_results(ast: &AST, last_is_shown: bool) -> Vec<(Error, Position)> {
    // The last statement of a function or of a branch is its value, even with a semicolon.
    let mut values: Vec<Position> =
        ast.statements().last().filter(|_| last_is_shown).into_iter().map(Stmt::position).collect();
    for function in ast.iter_functions() {
        let mut alone = ast.clone_functions_only();
        alone.retain_functions(|_, _, name, arity| (name, arity) == (function.name, function.params.len()));
        let mut last = None;
        alone.walk(&mut |path| {
            if let [ASTNode::Stmt(statement)] = path {
                last = Some(statement.position());
            }
            true
        });
        values.extend(last);
    }
    let mut found = Vec::new();
    ast.walk(&mut |path| {
        let Some(ASTNode::Stmt(statement)) = path.last() else { return true };
        let is_value = values.contains(&statement.position())
            || path.iter().rev().nth(1).is_some_and(|parent| matches!(parent, ASTNode::Expr(_)));
        match statement {
            Stmt::If(flow, _) | Stmt::TryCatch(flow, _) if is_value => {
                values.extend(
                    [&flow.body, &flow.branch].iter().filter_map(|block| block.statements().last()).map(Stmt::position),
                );
            }
            Stmt::Block(block) if is_value => values.extend(block.statements().last().map(Stmt::position)),
            Stmt::Expr(expression) if !is_value => {
                let mut last = &**expression;
                while let Expr::Dot(chain, ..) = last {
                    last = &chain.rhs;
                }
                // There are no types to go by, and an array's `sort` does work in place.
                if let Expr::MethodCall(call, at) = last
                    && call.name != "sort"
                    && CATALOGUE.named(&call.name).any(|entry| entry.receiver == Some(entry.returns))
                {
                    let help = format!(
                        "values never change, so keep the new one, as in `let changed = value.{}(...);`",
                        call.name
                    );
                    found.push((
                        Error::input(format!("the result of `{}` is thrown away", call.name)).with_help(help),
                        *at,
                    ));
                }
            }
            _ => {}
        }
        true
    });
    found
}

/// The names that the script passes to `param`, if it is sure that there are no others.
pub fn parameters(ast: &AST) -> Option<Vec<String>> {
    let mut names = Vec::new();
    let is_sure = ast.walk(&mut |path| match path.last() {
        Some(ASTNode::Stmt(Stmt::Import(..))) => false,
        Some(
            ASTNode::Expr(Expr::FnCall(call, _) | Expr::MethodCall(call, _)) | ASTNode::Stmt(Stmt::FnCall(call, _)),
        ) if call.name == "param" || call.name == "eval" => {
            let [Expr::StringConstant(name, _), _] = &call.args[..] else { return false };
            names.push(name.to_string());
            true
        }
        _ => true,
    });
    is_sure.then_some(names)
}
