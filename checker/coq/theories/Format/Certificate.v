(** What a certificate holds, as docs/certificate.md lists it. States go by their names. *)

From Bvass Require Export Prelude.

(** Its periods are the number of a period set. *)
Record written_region := { written_state : state; written_base : vector; written_periods : Z }.

(** The number of a safe piece, and a term for each of its counts. *)
Definition placement := (Z * list linear)%type.

(** The term with this number is at most [limit], or at least [limit]. *)
Record bound := { bound_term : Z; is_upper : bool; limit : Z }.

Definition clause := list bound.

(** The numbers of clauses and lemmas. *)
Definition hints := list Z.

Inductive inference := By_sum (multiples : list Z) | By_propagation (used : hints) | By_target (which : Z).

Record lemma := { lemma_bounds : clause; lemma_inference : inference }.

Inductive move :=
| Split (t : linear)
| Cut (summands : list (Z * linear))
| Close
| Place (piece : Z) (counts : list linear)
| Derive (rule : Z) (inputs : list placement)
| Infer (next : lemma).

Record argument := { quotients : list (linear * Z); moves : list move }.

Record ranked_piece := { subject : piece; rank : linear; descent : argument }.

Inductive reason :=
| Inside (safe : Z) (offset : vector)
| Peel (keep : Z)
| Stride (period times multiple : Z)
| Skip (period times : Z)
| Refute (refutation : list move).

Definition case := (written_region * reason)%type.

Inductive step :=
| Apply (rule : Z) (inputs : list Z) (offset : vector)
| Edge (rule open : Z) (others : list Z)
| Then (first second : Z)
| Repeat (run times : Z)
| Follow (set run : Z)
| Pump (set run : Z) (offset : vector) (period : Z)
| Subset (set : Z) (offset : vector) (periods : Z)
| Image (rule : Z) (inputs : list Z)
| Iterate (piece run : Z)
| Cover (covered : piece) (from : list Z) (why : argument)
| Cover_set (covered : written_region) (from : list Z) (why : argument)
| Induct (from : list Z) (pieces : list ranked_piece)
| Select (induction piece : Z).

Record written_clauses := {
  listed_offsets : list vector;
  listed_terms : list vector;
  listed_clauses : list clause;
  listed_lemmas : list lemma;
  closure_hints : list (list hints) }.

Inductive written_invariant :=
| Sets (sets : list written_region) (cases : list case)
| Formulas (formulas : list text)
| Pieces (pieces : list piece) (arguments : list argument)
| Argued_formulas (formulas : list text) (arguments : list argument)
| Clauses (written : written_clauses).

(** What shows an invariant to be disjoint from a target. *)
Inductive witnesses := By_cases (cases : list case) | By_arguments (arguments : list argument).

(** The numbers of steps that prove runs. *)
Definition path := list Z.

Record stage := {
  stage_state : state;
  stage_rank : linear;
  stage_runs : list Z;
  stage_finals : list Z;
  stuck : option (Z * witnesses) }.

(** Each is a rule, and how often it fires. *)
Definition firings := list (Z * Z).

Record residual := { before_firing : firings; after_firing : firings }.

Record normal_form := { marking : vector; successors : list (Z * firings); way_down : path }.

Inductive home :=
| Listed (invariant : Z) (paths : list path)
| Normal_forms (net_state : state) (strategy : list Z) (residuals : list residual) (markings : list normal_form)
| Ranked (home_state : state) (home_point : vector) (stages : list stage).

Inductive written_claim :=
| Claim_exact (invariant : Z) (facts : list Z)
| Claim_reachable (question : text) (fact : Z)
| Claim_unreachable (question : text) (invariant : Z) (why : witnesses)
| Claim_maximum (question : text) (n fact invariant : Z) (why : witnesses)
| Claim_unbounded (question : text) (fact : Z)
| Claim_finite (invariant : Z)
| Claim_infinite (fact : Z)
| Claim_bounded (invariant bound : Z) (arguments : list argument)
| Claim_always (question : text) (home : Z) (paths : list path)
| Claim_ranked (question : text) (stages : list stage)
| Claim_not_always (question : text) (fact : Z) (future : written_invariant) (why : witnesses).

Record member := { member_set : Z; member_period : Z; member_sum : vector }.

Record certificate := {
  claims : list written_claim;
  listed_periods : list vector;
  listed_period_sets : list (list Z);
  members : list member;
  steps : list step;
  invariants : list written_invariant;
  is_split : bool;
  is_extended : bool;
  homes : list home }.
