(** Coq's [positive], [N] and [Z] as Zarith's integers. Each function is Coq's of the same name,
    which is total: dividing by 0 and shifting by a negative amount have a value. *)

type t = Z.t

let zero = Z.zero
let one = Z.one
let add = Z.add
let sub = Z.sub
let mul = Z.mul
let opp = Z.neg
let gcd = Z.gcd
let logor = Z.logor
let odd = Z.is_odd
let eqb = Z.equal
let ltb = Z.lt
let leb = Z.leq

let double a = add a a
let double_plus_one a = add (double a) one
let div2 a = Z.shift_right a 1
let div a b = if eqb b zero then zero else Z.fdiv a b
let modulo a b = sub a (mul b (div a b))
let rem a b = if eqb b zero then a else Z.rem a b
let log2 a = if leb a zero then zero else Z.of_int (Z.log2 a)
let ldiff a b = Z.logand a (Z.lognot b)
let testbit a i = leb zero i && Z.testbit a (Z.to_int i)
let shiftl a i = if leb zero i then Z.shift_left a (Z.to_int i) else Z.shift_right a (Z.to_int (opp i))
let shiftr a i = shiftl a (opp i)

let match_positive if_odd if_even if_one a =
  if eqb a one then if_one () else if odd a then if_odd (div2 a) else if_even (div2 a)

let match_natural if_zero if_positive a = if eqb a zero then if_zero () else if_positive a

let match_integer if_zero if_positive if_negative a =
  if eqb a zero then if_zero () else if ltb zero a then if_positive a else if_negative (opp a)
