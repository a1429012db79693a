//! Takes a tree's declaration, and makes its types and the traits that walk it:
//!
//! - `FoldExpr`, `FoldStmt` and so on have a method per case and results of the pass's own choosing.
//!   The checker, the code generator and the emitters are such folds.
//! - `Fold` rebuilds the tree and `Visit` reads it. Both walk every child by default, so a pass
//!   overrides only what it cares about.
//! - `Describe` gives the outline that the tree printers show.
//!
//! Nodes live in an arena, so a child is a plain reference and a list is a slice.

use super::declarations::{Case, Declaration, Declarations, Field, Form, Kind, split_words};

pub fn generate(tree: &Declarations) -> String {
    let tree = Tree(tree);
    let mut text = tree.walkers();
    for declaration in &tree.0.0 {
        text += &match declaration.form {
            Form::Node => {
                tree.node(declaration) + &tree.node_fold(declaration) + &tree.node_walk(declaration)
            }
            _ => tree.record(declaration),
        };
    }
    // One spelling for the type of each, whether or not it borrows from the arena.
    let aliases = each(&tree.0.0, |Declaration { name, .. }| {
        format!(
            "pub type {name}<'a> = {};\n",
            rust_type(tree.0, name).replace(name, &format!("super::{name}"))
        )
    });
    text + &format!("pub mod built {{\n{aliases}}}\n")
}

struct Tree<'d>(&'d Declarations);

fn each<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect()
}

fn names(fields: &[Field]) -> String {
    each(fields, |field| format!("{}, ", field.name))
}

fn described(fields: &[Field]) -> String {
    each(fields, |Field { name, kind, .. }| match kind.core() {
        "u8" => format!("({name:?}, Outline::bytes({name})), "),
        _ => format!("({name:?}, {name}.describe(context)), "),
    })
}

impl Tree<'_> {
    /// A case applied to `arguments`, as a declaration, a pattern or an expression. `refer` goes before a bulky one's tuple.
    fn applied(&self, node: &Declaration, case: &Case, arguments: &str, refer: &str) -> String {
        let close = if refer.ends_with('(') { ")" } else { "" };
        match &case.fields[..] {
            [] => case.name.clone(),
            fields if self.0.is_bulky(node, fields) => format!("{}({refer}({arguments}){close})", case.name),
            _ => format!("{}({arguments})", case.name),
        }
    }

    /// A `match` on `subject` with an arm per case, whose fields are bound by name.
    fn matching(&self, node: &Declaration, subject: &str, arm: impl Fn(&Case) -> String) -> String {
        let arms = each(&node.cases, |case| {
            format!(
                "{}Kind::{} => {{ {} }}\n",
                node.name,
                self.applied(node, case, &names(&case.fields), "&"),
                arm(case)
            )
        });
        format!("match {subject}.kind {{\n{arms}}}")
    }

    fn has_children(&self, kind: &Kind) -> bool {
        let inside = |record: &Declaration| record.fields.iter().any(|field| self.has_children(&field.kind));
        self.0.find(kind.core()).is_some_and(|declared| declared.form == Form::Node || inside(declared))
    }

    fn rust_type(&self, kind: &Kind) -> String {
        match kind {
            Kind::List(inner) | Kind::Map(inner) => format!("&'a [{}]", self.rust_type(inner)),
            Kind::Optional(inner) => format!("Option<{}>", self.rust_type(inner)),
            Kind::Named(name) => rust_type(self.0, name),
        }
    }

    fn visited(&self, fields: &[Field]) -> String {
        let children = fields.iter().filter(|field| self.has_children(&field.kind));
        each(children, |field| format!("{}.visit(visitor); ", field.name))
    }

    fn folded(&self, field: &Field) -> String {
        if self.has_children(&field.kind) {
            format!("{}.fold(folder, changed)", field.name)
        } else {
            field.name.clone()
        }
    }

    fn record(&self, record: &Declaration) -> String {
        let (Declaration { name, doc, fields, .. }, own_type) = (record, rust_type(self.0, &record.name));
        let declared =
            each(fields, |field| format!("pub {}: {},\n", field.name, self.rust_type(&field.kind)));
        let bind = format!("let {name} {{ {} }} = *self;", names(fields));
        format!(
            "/// {doc}\n#[derive(Clone, Copy, Debug)]\n{packing}pub struct {own_type} {{\n{declared}}}\n\
             #[allow(unused_variables, clippy::redundant_field_names)]\nimpl<'a> Walk<'a> for {own_type} {{\n\
             fn visit<V: Visit<'a> + ?Sized>(&self, visitor: &mut V) {{ {bind} {visited} }}\n\
             fn fold<F: Fold<'a> + ?Sized>(&self, folder: &mut F, changed: &mut bool) -> Self {{ {bind} {name} {{ {folded} }} }}\n}}\n\
             impl<'a> Describe<Context<'a>> for {own_type} {{\n\
             fn describe(&self, context: &Context<'a>) -> Outline {{ {bind} Outline::node({name:?}, None, vec![{described}]) }}\n}}\n",
            packing = if self.0.is_ragged(record) { "#[repr(Rust, packed(4))]\n" } else { "" },
            visited = self.visited(fields),
            folded = each(fields, |field| format!("{}: {}, ", field.name, self.folded(field))),
            described = described(fields),
        )
    }

    fn node(&self, node: &Declaration) -> String {
        let Declaration { name, doc, fields, cases, .. } = node;
        let shared = each(fields, |field| format!("pub {}: {},\n", field.name, self.rust_type(&field.kind)));
        let variants = each(cases, |case| {
            let types = each(&case.fields, |field| format!("{}, ", self.rust_type(&field.kind)));
            format!("/// {}\n{},\n", case.doc, self.applied(node, case, &types, "&'a "))
        });
        let outline = self.matching(node, "self", |case| {
            format!("Outline::node({:?}, Some(self.span), vec![{}])", case.name, described(&case.fields))
        });
        let note = fields.first().map(|field| format!(".noted(self.{})", field.name)).unwrap_or_default();
        format!(
            "/// {doc}\n#[derive(Debug)]\npub struct {name}<'a> {{\npub kind: {name}Kind<'a>,\npub span: Span,\n{shared}}}\n\
             #[derive(Clone, Copy, Debug)]\n#[allow(clippy::type_complexity)]\npub enum {name}Kind<'a> {{\n{variants}}}\n\
             #[allow(clippy::let_and_return)]\nimpl<'a> Describe<Context<'a>> for &'a {name}<'a> {{\n\
             fn describe(&self, context: &Context<'a>) -> Outline {{ let outline = {outline}; outline{note} }}\n}}\n"
        )
    }

    fn node_fold(&self, node: &Declaration) -> String {
        let (name, lower) = (&node.name, split_words(&node.name, '_'));
        let method = |case: &Case| format!("on_{}", split_words(&case.name, '_'));
        let dispatch = self
            .matching(node, "node", |case| format!("self.{}(node, {})", method(case), names(&case.fields)));
        let methods = each(&node.cases, |case| {
            let parameters =
                each(&case.fields, |field| format!("{}: {}, ", field.name, self.rust_type(&field.kind)));
            format!(
                "/// {}\nfn {}(&mut self, node: &'a {name}<'a>, {parameters}) -> Self::Out;\n",
                case.doc,
                method(case)
            )
        });
        format!(
            "#[allow(clippy::too_many_arguments)]\npub trait Fold{name}<'a> {{\ntype Out;\n\
             fn fold_{lower}(&mut self, node: &'a {name}<'a>) -> Self::Out {{ {ahead}{dispatch} }}\n{methods}}}\n",
            ahead = ahead(node, "node"),
        )
    }

    fn node_walk(&self, node: &Declaration) -> String {
        let (name, lower) = (&node.name, split_words(&node.name, '_'));
        let visit = self.matching(node, "self", |case| self.visited(&case.fields));
        let fold = self.matching(node, "self", |case| {
            let fields = each(&case.fields, |field| self.folded(field) + ", ");
            format!("{name}Kind::{}", self.applied(node, case, &fields, "folder.arena().alloc("))
        });
        format!(
            "#[allow(unused_variables)]\nimpl<'a> {name}<'a> {{\n\
             pub fn visit_children<V: Visit<'a> + ?Sized>(&self, visitor: &mut V) {{ {ahead}{visit} }}\n\
             /// The node with its children folded; the very same node if none has changed.\n\
             pub fn fold_children<F: Fold<'a> + ?Sized>(&'a self, folder: &mut F) -> &'a Self {{\n\
             {ahead}let changed = &mut false;\nlet kind = {fold};\n\
             if *changed {{ folder.arena().alloc({name} {{ kind, ..*self }}.refreshed()) }} else {{ self }}\n}}\n}}\n\
             impl<'a> Walk<'a> for &'a {name}<'a> {{\n\
             fn visit<V: Visit<'a> + ?Sized>(&self, visitor: &mut V) {{ visitor.visit_{lower}(self) }}\n\
             fn fold<F: Fold<'a> + ?Sized>(&self, folder: &mut F, changed: &mut bool) -> Self {{\n\
             let folded = folder.rebuild_{lower}(self);\n*changed |= !std::ptr::eq(folded, *self);\nfolded\n}}\n}}\n{refresh}",
            ahead = ahead(node, "self"),
            // A node with fields of its own says by hand how they follow from its children.
            refresh = if node.fields.is_empty() {
                format!("impl {name}<'_> {{ fn refreshed(self) -> Self {{ self }} }}\n")
            } else {
                String::new()
            },
        )
    }

    fn walkers(&self) -> String {
        let nodes = || {
            self.0
                .0
                .iter()
                .filter(|declared| declared.form == Form::Node)
                .map(|node| (&node.name, split_words(&node.name, '_')))
        };
        let visits = each(nodes(), |(name, lower)| {
            format!("fn visit_{lower}(&mut self, node: &'a {name}<'a>) {{ node.visit_children(self) }}\n")
        });
        let folds = each(nodes(), |(name, lower)| {
            format!(
                "fn rebuild_{lower}(&mut self, node: &'a {name}<'a>) -> &'a {name}<'a> {{ node.fold_children(self) }}\n"
            )
        });
        format!(
            "pub trait Visit<'a> {{\n{visits}}}\npub trait Fold<'a> {{\nfn arena(&self) -> &'a bumpalo::Bump;\n{folds}}}\n{WALK}"
        )
    }
}

/// The Rust type of a node, a record or a leaf.
fn rust_type(tree: &Declarations, name: &str) -> String {
    let borrows =
        |field: &Field| matches!(field.kind, Kind::List(_)) || tree.find(field.kind.core()).is_some();
    match tree.find(name) {
        Some(node) if node.form == Form::Node => format!("&'a {name}<'a>"),
        Some(record) if record.fields.iter().any(borrows) => format!("{name}<'a>"),
        _ => name.to_string(),
    }
}

/// How the default walks pass through a field.
const WALK: &str = "
pub trait Walk<'a>: Copy {
    fn visit<V: Visit<'a> + ?Sized>(&self, visitor: &mut V);
    fn fold<F: Fold<'a> + ?Sized>(&self, folder: &mut F, changed: &mut bool) -> Self;
}
impl<'a, T: Walk<'a>> Walk<'a> for Option<T> {
    fn visit<V: Visit<'a> + ?Sized>(&self, visitor: &mut V) {
        self.iter().for_each(|child| child.visit(visitor));
    }
    fn fold<F: Fold<'a> + ?Sized>(&self, folder: &mut F, changed: &mut bool) -> Self {
        self.map(|child| child.fold(folder, changed))
    }
}
impl<'a, T: Walk<'a>> Walk<'a> for &'a [T] {
    fn visit<V: Visit<'a> + ?Sized>(&self, visitor: &mut V) {
        self.iter().for_each(|child| child.visit(visitor));
    }
    fn fold<F: Fold<'a> + ?Sized>(&self, folder: &mut F, changed: &mut bool) -> Self {
        let mut copy: Option<&'a mut [T]> = None;
        for (index, child) in self.iter().enumerate() {
            let mut differs = false;
            let child = child.fold(folder, &mut differs);
            if differs {
                copy.get_or_insert_with(|| folder.arena().alloc_slice_copy(self))[index] = child;
            }
        }
        *changed |= copy.is_some();
        copy.map_or(*self, |copy| copy)
    }
}
";

/// Every walk asks for the next statements' nodes before it needs them.
fn ahead(node: &Declaration, name: &str) -> String {
    if node.name == "Stmt" { format!("crate::base::cache::fetch_ahead({name}); ") } else { String::new() }
}
