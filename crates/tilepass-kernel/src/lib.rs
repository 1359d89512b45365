//! The `#[kernel]` attribute, which `tilepass-lanes` exports and documents.
//!
//! This crate is a part of `tilepass` and is not for direct use: any release may change it.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::Nothing;
use syn::{Error, FnArg, GenericParam, Ident, ItemFn, Pat, Signature, parse_macro_input};

/// The features that `Avx2::detect` and `Avx512::detect` in `tilepass-lanes` test for.
const AVX2: &str = "avx2,bmi1,bmi2,f16c,fma,lzcnt,popcnt";
const AVX512: &str = "avx2,bmi1,bmi2,f16c,fma,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl";

#[proc_macro_attribute]
pub fn kernel(arguments: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    parse_macro_input!(arguments as Nothing);
    expand(parse_macro_input!(item as ItemFn)).unwrap_or_else(Error::into_compile_error).into()
}

/// The declaration and the name of each const generic that follows `S`.
fn constants(signature: &Signature) -> syn::Result<Vec<(TokenStream, &Ident)>> {
    let mut parameters = signature.generics.params.iter();
    if !matches!(parameters.next(), Some(GenericParam::Type(_))) {
        return Err(Error::new_spanned(signature, "a kernel's first generic parameter is `S: Simd`"));
    }
    parameters
        .map(|parameter| match parameter {
            GenericParam::Const(constant) => Ok((constant.to_token_stream(), &constant.ident)),
            other => Err(Error::new_spanned(other, "only const generics may follow `S` in a kernel")),
        })
        .collect()
}

/// The declaration and the name of each parameter that follows `s`.
fn parameters(signature: &Signature) -> syn::Result<Vec<(TokenStream, &Ident)>> {
    let mut parameters = Vec::new();
    for input in signature.inputs.iter().skip(1) {
        let FnArg::Typed(typed) = input else { continue };
        let Pat::Ident(pattern) = &*typed.pat else {
            return Err(Error::new_spanned(input, "a kernel's parameters are plain names"));
        };
        let name = &pattern.ident;
        let of_type = &typed.ty;
        parameters.push((quote!(#name: #of_type), name));
    }
    Ok(parameters)
}

/// Each level gets a function of its own that takes the arguments one by one, and into which the body is inlined.
/// A closure would do less well: the compiler knows that `&mut` parameters do not alias, but not that captures don't.
fn expand(function: ItemFn) -> syn::Result<TokenStream> {
    let ItemFn { attrs, vis, sig, block, .. } = function;
    let Signature { ident, generics, inputs, output, .. } = &sig;
    let (constants, constant_names): (Vec<_>, Vec<_>) = constants(&sig)?.into_iter().unzip();
    let (parameters, names): (Vec<_>, Vec<_>) = parameters(&sig)?.into_iter().unzip();
    let level = Ident::new("level", Span::mixed_site());
    let simd = Ident::new("simd", Span::mixed_site());

    let definition = |name: TokenStream, backend: TokenStream| {
        quote! {
            fn #name<#(#constants),*>(#simd: ::tilepass_lanes::#backend, #(#parameters),*) #output {
                generic::<_, #(#constant_names),*>(#simd, #(#names),*)
            }
        }
    };
    let portable = definition(quote!(portable), quote!(Portable));
    let avx2 = definition(quote!(avx2), quote!(Avx2));
    let avx512 = definition(quote!(avx512), quote!(Avx512));
    let arguments = quote!(::<#(#constant_names),*>(#simd, #(#names),*));

    Ok(quote! {
        #(#attrs)*
        #[inline]
        #[allow(unsafe_code, clippy::too_many_arguments)]
        #vis fn #ident<#(#constants),*>(#level: ::tilepass_lanes::Level, #(#parameters),*) #output {
            #[inline(always)]
            fn generic #generics(#inputs) #output #block

            #[inline(never)]
            #portable

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = #AVX2)]
            #avx2

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = #AVX512)]
            #avx512

            // SAFETY: a token is made only after the CPU has shown the features of its level.
            match #level.token() {
                ::tilepass_lanes::Token::Portable(#simd) => portable #arguments,
                #[cfg(target_arch = "x86_64")]
                ::tilepass_lanes::Token::Avx2(#simd) => unsafe { avx2 #arguments },
                #[cfg(target_arch = "x86_64")]
                ::tilepass_lanes::Token::Avx512(#simd) => unsafe { avx512 #arguments },
            }
        }
    })
}
