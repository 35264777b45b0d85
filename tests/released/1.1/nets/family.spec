# `free` is missing from init, `some` is a family and `few` a range. The target has three alternatives.
vars free some few done
rules
  some >= 2, few >= 1 -> some' = some - 1, done' = done + 1, few' = few - 1;
  true -> ;
init some >= 1, few in [1, 3],
  done = 0
target done >= 4 some = 0
  done = 3,
  few >= 1
invariants few = 1, done = 1
