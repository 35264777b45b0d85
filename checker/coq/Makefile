# Run by ./build, in target/coq. SOURCES lists the theories.

.DELETE_ON_ERROR:

LIBRARY := -R theories Bvass
COQC := coqc -q -noglob $(LIBRARY)
PROOFS := $(SOURCES:.v=.vo)
OCAMLOPT := ocamlfind ocamlopt -package zarith,sha,uucp,unix -I driver -I extraction -inline 200

# The program is linked only if every check has passed.
bvass-check-coq: assumptions.log coqchk.log arithmetic.log \
    driver/integer.cmx extraction/verified.cmx driver/words.cmx driver/limits.cmx driver/main.cmx
	$(OCAMLOPT) -linkpkg $(filter %.cmx,$^) -o $@
	echo "built target/coq/$@"

# The proofs

%.vo: %.v
	echo "coqc $<"
	$(COQC) $<

dependencies.mk: $(SOURCES) theories/PaperFiles.v
	coqdep $(LIBRARY) $^ >$@

include dependencies.mk

# Defines the list $(1) of the bytes of the file $(2).
bytes_of = echo "Definition $(1) := concat ("; \
  od -An -v -tu1 -w256 $(2) | sed -E 's/^ +/[/; s/ +/; /g; s/$$/] ::/'; echo "[])."

theories/PaperFiles.v: examples/paper.bvass examples/paper.reachable.cert theories/diagonal.cert
	{ echo "From Bvass Require Import Prelude."; \
	  $(call bytes_of,paper_bvass,$(word 1,$^)); \
	  $(call bytes_of,reachable_cert,$(word 2,$^)); \
	  $(call bytes_of,unreachable_cert,$(word 3,$^)); } >$@

# Coq must say "Closed under the global context" of every theorem, and nothing else.
assumptions.log: theories/Soundness.vo theories/Example.vo
	echo "Print Assumptions"
	{ echo "From Bvass Require Import Soundness Example."; \
	  sed -n 's/^Theorem \([a-z_]*\).*/Print Assumptions \1./p' $(^:.vo=.v); } >Assumptions.v
	$(COQC) Assumptions.v >$@
	sed -n 's/^Print.*/Closed under the global context/p' Assumptions.v | diff - $@
	test -s $@

# coqchk checks the standard library too. Its summary has a line for axioms and for each unsafe flag.
coqchk.log: $(PROOFS)
	echo "coqchk"
	coqchk -silent -o $(LIBRARY) $^ >$@ 2>&1 || { cat $@; false; }
	test "$$(grep -c -E '^\* (Axioms|Constants/Inductives|Inductives).*: <none>' $@)" = 4 || { cat $@; false; }

# The program

extraction/verified.ml extraction/samples.ml &: extraction/Extract.v theories/Checker.vo
	echo "extraction"
	$(COQC) $<

extraction/%.cmx: extraction/%.ml driver/integer.cmx
	$(OCAMLOPT) -w -a -c $<i $<

driver/%.cmx: driver/%.ml
	$(OCAMLOPT) -c $<

driver/words.cmx: extraction/verified.cmx
driver/main.cmx: driver/words.cmx driver/limits.cmx

arithmetic.log: driver/integer.cmx extraction/samples.cmx extraction/test_arithmetic.ml
	$(OCAMLOPT) -linkpkg $^ -o test_arithmetic
	./test_arithmetic >$@
