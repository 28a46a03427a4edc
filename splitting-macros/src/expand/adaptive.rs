//! What `timescale` and `time` add to one state's integrator.

use super::calls::{Printer, READER, call_at_its_name};
use super::context::{Audience, Context};
use crate::attribute::Pacing;
use crate::flows::inlined;
use crate::pieces::{Piece, Schedules};
use crate::tokens::spelled;
use proc_macro2::TokenStream;
use quote::quote;

fn paced_name(piece: Piece) -> String {
    format!("paced_{}", piece.name())
}

/// The wrapper of the user's function, and the pieces of the schedule that includes the step
/// control.
pub fn pieces(context: &Context, pacing: &Pacing) -> TokenStream {
    let (signature, step) = (&context.item.signature, &context.function.step.ty);
    let (generics, bounds) = (&signature.generics, &signature.generics.where_clause);
    let output = if pacing.schedules.is_some() { quote!((#step, #step)) } else { quote!(#step) };
    let head = context.private(&format!("Calls `{}`.", spelled(&pacing.function)), &inlined());
    let (name, state) = (context.name(READER), context.state_parameter());
    let extras = context.extra_parameters(Audience::Private);
    let call = call_at_its_name(context, &pacing.function, &[&context.function.state]);

    let (pace, private) = (context.local("pace"), context.private_library());
    let printer = Printer::new(context, Audience::Private).paced();
    let pieces = pacing.schedules.iter().flat_map(Schedules::pieces).map(|(piece, calls)| {
        let head = context
            .private(&format!("`{}` with the control of the step.", piece.name()), &inlined());
        let inserted = quote!(#pace: &mut #private::Pace<#step>,);
        let signature =
            context.signature(&context.name(&paced_name(piece)), Audience::Private, &inserted);
        let body = printer.body(calls);
        quote!(#head #signature { #body })
    });
    quote!(#(#pieces)* #head fn #name #generics(#state, #(#extras),*) -> #output #bounds { #call })
}

/// What `bind`'s closure does first, if it is given a pace.
pub fn parts(context: &Context, pacing: &Pacing) -> TokenStream {
    let [state, part, pace] = ["state", "part", "pace"].map(|name| context.local(name));
    let (h, private) = (&context.function.step.name, context.private_library());
    let (extras, reader) = (context.extra_arguments(Audience::Public), context.path(READER));
    let (reading, success) = (quote!(#reader(#state #(, #extras)*)), context.success());
    let Some(schedules) = &pacing.schedules else {
        return quote! {
            if let (#private::Part::Time, ::core::option::Option::Some(#pace)) = (#part, #pace) {
                #pace.show(#reading);
            }
        };
    };
    let pieces = schedules.pieces().map(|(piece, _)| {
        let (variant, path) = (piece.variant(), context.path(&paced_name(piece)));
        quote!(#private::Part::#variant => return #path(#state, #h, #pace #(, #extras)*),)
    });
    quote! {
        if let ::core::option::Option::Some(#pace) = #pace {
            match #part {
                #(#pieces)*
                #private::Part::Begin => #pace.begin(#reading),
                #private::Part::Control => #pace.control(#h, #reading),
                _ => {}
            }
            return #success;
        }
    }
}
