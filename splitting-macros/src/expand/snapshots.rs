//! Small expansions, kept to be read. `UPDATE_SNAPSHOTS=1 cargo test` writes them again.

use proc_macro2::TokenStream;
use quote::quote;

fn compare(name: &str, arguments: TokenStream, item: TokenStream) {
    let expansion = syn::parse2(super::processed_method(arguments.clone(), item.clone())).unwrap();
    let text = format!(
        "// #[processed_method({arguments})]\n// {item}\n\n{}",
        prettyplease::unparse(&expansion)
    );
    compare_text(name, &text);
}

fn compare_text(name: &str, text: &str) {
    let path = format!("{}/snapshots/{name}.txt", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, text).unwrap();
    }
    assert_eq!(text, std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"));
}

#[test]
fn a_processed_method() {
    let item = quote!(
        pub fn step(p: &mut Particle, h: f64, field: &Field);
    );
    compare("psi_4_4", quote!(psi_4_4, flows = [drift, kick]), item);
}

#[test]
fn a_pair_that_can_fail() {
    let item = quote!(
        fn step(y: &mut [f64], h: f64) -> Result<(), Diverged>;
    );
    compare("pair", quote!(strang, flows = [a, (explicit, implicit)]), item);
}

#[test]
fn an_ensemble() {
    let item = quote!(
        fn step<T: Real>(y: &mut [T; 2], h: T);
    );
    compare("ensemble", quote!(yoshida_3_4, flows = [drift, kick], ensemble), item);
}

#[test]
fn a_time_scale() {
    let item = quote!(
        fn step(y: &mut Orbit, h: f64, mass: f64);
    );
    compare("timescale", quote!(yoshida_3_4, flows = [drift, kick], timescale = timescale), item);
}

#[test]
fn flows_are_inlined_unless_their_author_chose() {
    let item = quote! {
        mod physics {
            #[inline]
            fn kick(y: &mut [f64; 2], h: f64) {
                let force = |x: f64| -x;
                y[1] += h * force(y[0]);
            }
            impl Field {
                fn at(&self) {}
                #[inline(never)]
                fn load() {}
                #[cold]
                fn complain() {}
            }
            trait Potential {
                fn depth(&self) -> f64;
                fn force(&self) {}
            }
        }
    };
    compare_text(
        "flows",
        &prettyplease::unparse(&syn::parse2(crate::flows::flows(quote!(), item)).unwrap()),
    );
}
