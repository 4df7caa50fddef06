<?xml version="1.0"?>
<!-- Fast DDS 3 would compare the tests' flattened types with the real ones, member by member. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="by_name" is_default_profile="true">
    <rtps>
      <propertiesPolicy>
        <properties>
          <property>
            <name>fastdds.type_propagation</name>
            <value>disabled</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
