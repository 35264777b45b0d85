<?xml version="1.0"?>
<!-- Properties of examples/workers.net. Each id ends with its answer. -->
<m:property-set xmlns:m="http://tapaal.net/">
  <m:property><m:id>any-TRUE</m:id><m:formula><m:all-paths><m:globally>
    <m:is-fireable><m:transition>leave</m:transition><m:transition>arrive</m:transition></m:is-fireable>
  </m:globally></m:all-paths></m:formula></m:property>
  <property><id>deadlock-FALSE</id><formula><exists-path><finally><deadlock/></finally></exists-path></formula></property>
  <property><id>temporal-CANNOT_COMPUTE</id><formula><exists-path><globally><true/></globally></exists-path></formula></property>
  <property><id>sum-TRUE</id><formula><all-paths><globally><integer-eq>
    <tokens-count><place>idle</place><place>waiting</place><place>critical</place></tokens-count>
    <integer-sum><integer-constant>3</integer-constant><integer-constant>-1</integer-constant></integer-sum>
  </integer-eq></globally></all-paths></formula></property>
  <property><id>arithmetic-FALSE</id><formula><negation><exists-path><finally><conjunction>
    <integer-gt>
      <integer-difference><tokens-count><place>done</place></tokens-count><integer-constant>5</integer-constant></integer-difference>
      <integer-product><integer-constant>100</integer-constant><tokens-count><place>idle</place></tokens-count></integer-product>
    </integer-gt>
    <disjunction><false/><integer-ne><tokens-count><place>idle</place></tokens-count><integer-constant>0</integer-constant></integer-ne></disjunction>
    <negation><integer-lt><tokens-count><place>lock</place></tokens-count><integer-constant>1</integer-constant></integer-lt></negation>
    <integer-ge><tokens-count><place>queue</place></tokens-count><integer-constant>2</integer-constant></integer-ge>
  </conjunction></finally></exists-path></negation></formula></property>
  <property><id>typo-CANNOT_COMPUTE</id><formula><place-bound><place>lokc</place></place-bound></formula></property>
  <property><id>square-CANNOT_COMPUTE</id><formula><exists-path><finally><integer-le>
    <integer-product><tokens-count><place>idle</place></tokens-count><tokens-count><place>idle</place></tokens-count></integer-product>
    <integer-constant>1</integer-constant>
  </integer-le></finally></exists-path></formula></property>
  <property><id>bound-3</id><formula><place-bound><place>idle</place><place>lock</place></place-bound></formula></property>
  <property><id>bound-inf</id><formula><place-bound><place>queue</place></place-bound></formula></property>
</m:property-set>
