//! The functions of libz3 that the programs reach. Each is passed on unchanged.

use std::ffi::{c_int, c_uint};

use libloading::Library;
use z3_sys::{
    Z3_app, Z3_ast, Z3_ast_kind, Z3_ast_vector, Z3_config, Z3_context, Z3_error_handler,
    Z3_func_decl, Z3_lbool, Z3_model, Z3_params, Z3_solver, Z3_sort, Z3_sort_kind, Z3_string,
    Z3_symbol,
};

/// Defines each function, and a table of where libz3 has it.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        #[expect(non_snake_case, reason = "these are z3's names")]
        pub struct Table {
            $($name: unsafe extern "C" fn($($type),*) $(-> $result)?,)*
        }

        impl Table {
            /// Finds every function. The library is never unloaded, so they stay valid.
            pub fn of(library: &'static Library) -> Result<Table, libloading::Error> {
                Ok(Table {
                    // SAFETY: the field's type is the one that z3-sys declares, as checked below.
                    $($name: *unsafe { library.get(stringify!($name).as_bytes())? },)*
                })
            }
        }

        $(
            const _: unsafe extern "C" fn($($type),*) $(-> $result)? = z3_sys::$name;

            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
                // SAFETY: the caller has met the contract of the function that this stands for.
                unsafe { (crate::table().$name)($($argument),*) }
            }
        )*
    };
}

forward! {
    fn Z3_ast_to_string(a: Z3_context, b: Z3_ast) -> Z3_string;
    fn Z3_ast_vector_dec_ref(a: Z3_context, b: Z3_ast_vector);
    fn Z3_ast_vector_get(a: Z3_context, b: Z3_ast_vector, c: c_uint) -> Option<Z3_ast>;
    fn Z3_ast_vector_inc_ref(a: Z3_context, b: Z3_ast_vector);
    fn Z3_ast_vector_size(a: Z3_context, b: Z3_ast_vector) -> c_uint;
    fn Z3_dec_ref(a: Z3_context, b: Z3_ast);
    fn Z3_del_config(a: Z3_config);
    fn Z3_del_context(a: Z3_context);
    fn Z3_func_decl_to_ast(a: Z3_context, b: Z3_func_decl) -> Option<Z3_ast>;
    fn Z3_get_app_arg(a: Z3_context, b: Z3_app, c: c_uint) -> Option<Z3_ast>;
    fn Z3_get_app_decl(a: Z3_context, b: Z3_app) -> Option<Z3_func_decl>;
    fn Z3_get_app_num_args(a: Z3_context, b: Z3_app) -> c_uint;
    fn Z3_get_ast_id(a: Z3_context, b: Z3_ast) -> c_uint;
    fn Z3_get_ast_kind(a: Z3_context, b: Z3_ast) -> Z3_ast_kind;
    fn Z3_get_full_version() -> Z3_string;
    fn Z3_get_sort(a: Z3_context, b: Z3_ast) -> Option<Z3_sort>;
    fn Z3_get_sort_kind(a: Z3_context, b: Z3_sort) -> Z3_sort_kind;
    fn Z3_inc_ref(a: Z3_context, b: Z3_ast);
    fn Z3_interrupt(a: Z3_context);
    fn Z3_mk_app(a: Z3_context, b: Z3_func_decl, c: c_uint, d: *const Z3_ast) -> Option<Z3_ast>;
    fn Z3_mk_bool_sort(a: Z3_context) -> Option<Z3_sort>;
    fn Z3_mk_config() -> Option<Z3_config>;
    fn Z3_mk_const(a: Z3_context, b: Z3_symbol, c: Z3_sort) -> Option<Z3_ast>;
    fn Z3_mk_context_rc(a: Z3_config) -> Option<Z3_context>;
    fn Z3_mk_func_decl(a: Z3_context, b: Z3_symbol, c: c_uint, d: *const Z3_sort, e: Z3_sort) -> Option<Z3_func_decl>;
    fn Z3_mk_int_sort(a: Z3_context) -> Option<Z3_sort>;
    fn Z3_mk_int_symbol(a: Z3_context, b: c_int) -> Option<Z3_symbol>;
    fn Z3_mk_params(a: Z3_context) -> Option<Z3_params>;
    fn Z3_mk_solver(a: Z3_context) -> Option<Z3_solver>;
    fn Z3_mk_solver_for_logic(a: Z3_context, b: Z3_symbol) -> Option<Z3_solver>;
    fn Z3_mk_string_symbol(a: Z3_context, b: Z3_string) -> Option<Z3_symbol>;
    fn Z3_model_dec_ref(a: Z3_context, b: Z3_model);
    fn Z3_model_eval(a: Z3_context, b: Z3_model, c: Z3_ast, d: bool, e: *mut Z3_ast) -> bool;
    fn Z3_model_has_interp(a: Z3_context, b: Z3_model, c: Z3_func_decl) -> bool;
    fn Z3_model_inc_ref(a: Z3_context, b: Z3_model);
    fn Z3_params_dec_ref(a: Z3_context, b: Z3_params);
    fn Z3_params_inc_ref(a: Z3_context, b: Z3_params);
    fn Z3_params_set_bool(a: Z3_context, b: Z3_params, c: Z3_symbol, d: bool);
    fn Z3_params_set_uint(a: Z3_context, b: Z3_params, c: Z3_symbol, d: c_uint);
    fn Z3_set_error_handler(a: Z3_context, b: Z3_error_handler);
    fn Z3_set_param_value(a: Z3_config, b: Z3_string, c: Z3_string);
    fn Z3_solver_check(a: Z3_context, b: Z3_solver) -> Z3_lbool;
    fn Z3_solver_dec_ref(a: Z3_context, b: Z3_solver);
    fn Z3_solver_from_string(a: Z3_context, b: Z3_solver, c: Z3_string);
    fn Z3_solver_get_assertions(a: Z3_context, b: Z3_solver) -> Option<Z3_ast_vector>;
    fn Z3_solver_get_model(a: Z3_context, b: Z3_solver) -> Option<Z3_model>;
    fn Z3_solver_get_proof(a: Z3_context, b: Z3_solver) -> Option<Z3_ast>;
    fn Z3_solver_get_reason_unknown(a: Z3_context, b: Z3_solver) -> Z3_string;
    fn Z3_solver_inc_ref(a: Z3_context, b: Z3_solver);
    fn Z3_solver_push(a: Z3_context, b: Z3_solver);
    fn Z3_solver_set_params(a: Z3_context, b: Z3_solver, c: Z3_params);
    fn Z3_sort_to_ast(a: Z3_context, b: Z3_sort) -> Option<Z3_ast>;
    fn Z3_to_app(a: Z3_context, b: Z3_ast) -> Option<Z3_app>;
}
