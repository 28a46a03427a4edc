//! An ensemble as a value, and its loops: one for each pattern of flows in a stage.

use super::adaptive::READER;
use super::calls::{Printer, Target, shim_name};
use super::context::{Audience, Context, turbofish};
use crate::function::Parameter;
use crate::named::Named;
use crate::tokens::{mentions, type_name};
use crate::valid::Packing;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use splitting_core::Call;
use syn::spanned::Spanned;
use syn::{Generics, parse_quote};

/// What a lane holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Members {
    Bare,
    /// A state with the pace of its adaptive step.
    Paced,
}

/// The function that binds the extra parameters, and the one that offers the loops.
pub fn bound_ensemble(
    context: &Context,
    named: &Named,
    packing: &Packing,
    members: Members,
) -> TokenStream {
    let (Named { generics, state, step, .. }, error) = (named, context.error());
    let (library, private) = (&context.attribute.library, context.private_library());
    let (extras, extra_names) = (context.extra_parameters(Audience::Public), context.extra_names());
    let (bind_one, arguments, bounds) =
        (context.name("bind"), turbofish(generics), &generics.where_clause);
    let one = quote!(Self::#bind_one #arguments(#(#extra_names),*));
    let ([name, on_lanes], head, one, member) = match members {
        Members::Bare => {
            let doc =
                "The ensemble with its extra parameters bound, for `time_lanes` and its like.";
            (
                ["bind_ensemble", "on_lanes"],
                context.public(doc, &quote!(#[inline])),
                one,
                quote!(#state),
            )
        }
        Members::Paced => (
            ["bind_paced", "paced_on_lanes"],
            context.private("The ensemble of states with a pace.", &quote!(#[inline])),
            quote!(#private::following::<_, #state>(#one)),
            quote!(#private::Paced<#state, #step>),
        ),
    };
    let [name, on_lanes] = [name, on_lanes].map(|name| context.name(name));

    let (request, set, steps) =
        (context.local("request"), context.fresh("Set"), context.fresh("Steps"));
    let mut open = generics.clone();
    open.params.extend(
        packing
            .number()
            .map(|_| -> syn::GenericParam { parse_quote!(#set: #private::Instructions) }),
    );
    open.params.push(parse_quote!(#steps: #private::Steps));
    let inferred = turbofish(&inferring(&inferring(&open, &set), &steps));
    let offer = quote!(Self::#on_lanes #inferred(#request #(, #extra_names)*));
    let (stages, sweeps) = stages(context, packing, members);

    let (constructor, short, request_type, body) = match packing {
        Packing::Plain => {
            let method = &context.attribute.method;
            let one_pass = method.stages() == 1 && method.processor().is_empty();
            let body = quote!(#request.offer(#stages, #sweeps););
            (
                quote!(plain::<#one_pass, _>),
                offer.clone(),
                quote!(PlainRequest<'_, #member, #step, #steps>),
                body,
            )
        }
        Packing::Lanes { number } => {
            let sizes = shared_extras(context, number).map(|shared| {
                let borrowed = shared.borrowed();
                quote!(+ ::core::mem::size_of_val(#borrowed))
            });
            let body = quote! {
                if let ::core::option::Option::Some(#request) = #request.offer(#stages, 0 #(#sizes)*, #sweeps) {
                    #offer;
                }
            };
            let short = if packing.holds_step(&context.function) {
                offer.clone()
            } else {
                quote!(#request.decline())
            };
            (quote!(generic), short, quote!(Request<'_, #member, #step, #set, #steps>), body)
        }
    };
    let helper_head =
        context.private("Offers the flows as loops over the lanes of a batch.", &quote!());
    quote! {
        #head fn #name #generics(#(#extras),*) -> impl #library::Ensemble<State = #member, Step = #step, Error = #error> #bounds {
            #private::#constructor(move || #one, move |#request| #offer, move |#request| #short)
        }

        #helper_head fn #on_lanes #open(#request: #private::#request_type, #(#extras),*) #bounds {
            #body
        }
    }
}

/// `generics`, with `_` for one of them.
fn inferring(generics: &Generics, inferred: &Ident) -> Generics {
    let mut generics = generics.clone();
    for parameter in generics.type_params_mut().filter(|parameter| parameter.ident == *inferred) {
        parameter.ident = Ident::new("_", Span::call_site());
    }
    generics
}

/// The extra parameters that are made of `number`, and so go into every lane.
fn shared_extras<'a>(context: &'a Context, number: &Ident) -> impl Iterator<Item = &'a Parameter> {
    let number = number.to_string();
    context.function.extras.iter().filter(move |parameter| mentions(&parameter.ty, &number))
}

/// The table of stages, and the closure that has a loop for each pattern in it.
fn stages(context: &Context, packing: &Packing, members: Members) -> (TokenStream, TokenStream) {
    let narrow = type_name(&context.function.step.ty).is_some_and(|step| step == "f32")
        || packing.holds_step(&context.function);
    let pacing = context.attribute.pacing.as_ref().filter(|_| members == Members::Paced);
    let paced = pacing.and_then(|pacing| pacing.schedule.as_ref());
    let printer = Printer::new(context, Audience::Public).narrow(narrow);
    let printer = if paced.is_some() { printer.paced() } else { printer };
    let (pieces, mut patterns) =
        (paced.unwrap_or(&context.attribute.schedule).stages(), Vec::<&[Call]>::new());
    let alike = |a: &[Call], b: &[Call]| {
        a.iter().map(|call| (call.flow, call.side)).eq(b.iter().map(|call| (call.flow, call.side)))
    };
    let [enter, kernel, leave] = [&pieces.enter, &pieces.kernel, &pieces.leave].map(|piece| {
        let rows = piece.chunk_by(|a, b| alike(a, b)).map(|stages| {
            let known = patterns.iter().position(|pattern| alike(pattern, &stages[0]));
            let index = Literal::usize_unsuffixed(known.unwrap_or(patterns.len()));
            patterns.extend(known.is_none().then_some(stages[0].as_slice()));
            let coefficients =
                stages.iter().flatten().map(|call| printer.literal(call.coefficient));
            quote!((#index, &[#(#coefficients),*]))
        });
        quote!(&[#(#rows),*])
    });
    let (entered, private) = (Literal::usize_unsuffixed(pieces.entered), context.private_library());
    let data = quote!(&#private::Stages { enter: #enter, kernel: #kernel, entered: #entered, leave: #leave });

    let [batch, pattern, table, group, y] =
        ["batch", "pattern", "table", "group", "y"].map(|name| context.local(name));
    let h = &context.function.step.name;
    let arms = patterns.iter().enumerate().map(|(index, pattern)| {
        let index = Literal::usize_unsuffixed(index);
        let names: Vec<_> =
            (0..pattern.len()).map(|place| context.local(&format!("c{place}"))).collect();
        let calls = pattern.iter().zip(&names).map(|(call, name)| {
            let (target, time) =
                printer.target(call, &quote!(#y.pace), &printer.time(&quote!(#name)));
            lane_call(context, packing, members, target, &time)
        });
        quote! {
            #index => #batch.sweep(#table, #[inline(always)] move |#group, [#(#names),*]| {
                #(#group.each(#h, #[inline(always)] |#y, #h| #calls);)*
            }),
        }
    });
    let (import, splats) = (printer.import(), splats(context, packing));
    let closure = quote! {
        #[inline(always)]
        move |#batch, #h, (#pattern, #table)| {
            #import
            #splats
            match #pattern { #(#arms)* _ => ::core::option::Option::None }
        }
    };
    (data, closure)
}

/// Puts the parameters that are made of the state's number into every lane.
fn splats(context: &Context, packing: &Packing) -> Option<TokenStream> {
    let (number, step) = (packing.number()?, &context.function.step);
    let (batch, private) = (context.local("batch"), context.private_library());
    let splat = |shared: &Parameter| {
        let (name, borrowed, borrow) =
            (&shared.name, shared.borrowed(), shared.is_reference().then(|| quote!(&)));
        let at_type = shared.ty.span().resolved_at(Span::call_site());
        let splat = quote_spanned!(at_type=> .convert(&mut #batch.splat()));
        quote!(let #name = #borrow #private::Probe(#borrowed) #splat;)
    };
    let h = &step.name;
    let step = match packing.holds_step(&context.function) {
        true => Some(quote!(let #h = #batch.step(#h);)),
        false => mentions(&step.ty, &number.to_string()).then(|| splat(step)),
    };
    let extras: Vec<_> = shared_extras(context, number).map(splat).collect();
    let fallback = (!extras.is_empty()).then(|| quote!(use #private::NoState as _;));
    Some(quote!(#fallback #step #(#extras)*))
}

fn lane_call(
    context: &Context,
    packing: &Packing,
    members: Members,
    target: Target,
    time: &TokenStream,
) -> TokenStream {
    let (signature, y) = (&context.item.signature, context.local("y"));
    let arguments = match packing.number() {
        Some(number) => turbofish(&inferring(&signature.generics, number)),
        None => context.turbofish(),
    };
    let extras = context.extra_arguments(Audience::Public);
    let call = |name: &str, time: Option<&TokenStream>| {
        let (name, rest) = (context.name(name), time.into_iter().chain(&extras));
        // On lanes the receiver is another type than `Self`.
        match (signature.receiver(), members) {
            (Some(_), Members::Bare) => quote!(#y.#name #arguments(#(#rest),*)),
            (Some(_), Members::Paced) => quote!(#y.state.#name #arguments(#(#rest),*)),
            (None, Members::Bare) => quote!(Self::#name #arguments(#y #(, #rest)*)),
            (None, Members::Paced) => quote!(Self::#name #arguments(&mut #y.state #(, #rest)*)),
        }
    };
    match target {
        Target::Flow(flow, side) => {
            call(&shim_name(context, context.attribute.flows[flow].function(side)), Some(time))
        }
        Target::Control => {
            let reading = call(READER, None);
            quote!(#y.pace.control(#time, #reading))
        }
    }
}
