<property-set>
  <property><id>live</id><formula><liveness/></formula></property>
</property-set>
