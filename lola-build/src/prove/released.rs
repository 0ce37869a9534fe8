//! The compiler's text as its first release wrote it, so that an audited file from then still passes.
//!
//! That release marked no function for Prusti, and kept Bools in an array like other values.

use syn::visit_mut::{self, VisitMut};

/// A file may lack all of Prusti's marks, but not some: it would hide those functions.
pub fn is_of_first_release(file: &syn::File) -> bool {
    let mut rewind = Rewind { has_met_a_mark: false };
    rewind.visit_file_mut(&mut file.clone());
    !rewind.has_met_a_mark
}

pub fn rewind(file: &mut syn::File) {
    Rewind { has_met_a_mark: false }.visit_file_mut(file);
}

struct Rewind {
    has_met_a_mark: bool,
}

impl VisitMut for Rewind {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        let before = attributes.len();
        attributes.retain(|attribute| !attribute.path().is_ident("verified"));
        self.has_met_a_mark |= attributes.len() < before;
    }

    fn visit_path_segment_mut(&mut self, segment: &mut syn::PathSegment) {
        if let (true, syn::PathArguments::AngleBracketed(generics)) =
            (segment.ident == "Ring", &mut segment.arguments)
        {
            generics.args = std::mem::take(&mut generics.args).into_iter().take(2).collect();
        }
        visit_mut::visit_path_segment_mut(self, segment);
    }

    fn visit_expr_call_mut(&mut self, call: &mut syn::ExprCall) {
        let is_packed = matches!(&*call.func, syn::Expr::Path(function)
            if function.path.segments.iter().map(|segment| &segment.ident).eq(["Ring", "packed"]));
        if is_packed {
            *call = syn::parse_quote!(Ring::new(false));
        }
        visit_mut::visit_expr_call_mut(self, call);
    }
}
