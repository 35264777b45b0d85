<?xml version="1.0"?>
<!-- More properties of examples/workers.net. Each id ends with its answer. -->
<property-set xmlns="http://mcc.lip6.fr/">
  <property><id>implies-TRUE</id><formula><invariant><implication>
    <is-fireable><transition>leave</transition></is-fireable>
    <integer-eq><tokens-count><place>lock</place></tokens-count><integer-constant>0</integer-constant></integer-eq>
  </implication></invariant></formula></property>
  <property><id>same-FALSE</id><formula><possibility><equivalence>
    <is-fireable><transition>leave</transition></is-fireable>
    <integer-eq><tokens-count><place>lock</place></tokens-count><integer-constant>1</integer-constant></integer-eq>
  </equivalence></possibility></formula></property>
  <property><id>either-FALSE</id><formula><impossibility>
    <exclusive-disjunction><true/><deadlock/></exclusive-disjunction>
  </impossibility></formula></property>
  <property><id>negative-TRUE</id><formula><invariant><integer-le>
    <integer-difference><tokens-count><place>done</place></tokens-count></integer-difference>
    <integer-constant>+0</integer-constant>
  </integer-le></invariant></formula></property>
  <property><id>safe-FALSE</id><formula><k-safe><integer-constant>1</integer-constant></k-safe></formula></property>
  <property><id>live-TRUE</id><formula><quasi-liveness/></formula></property>
  <property><id>stable-FALSE</id><formula><stable-marking/></formula></property>
</property-set>
