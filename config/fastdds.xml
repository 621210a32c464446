<?xml version="1.0" encoding="UTF-8"?>
<!--
  Fast DDS gives a publisher 0.5 MB of shared memory, and a full depth frame is 5 MB: most frames are then lost.
  This adds room for several. It is the publisher's process that needs it.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_clouds</transport_id>
      <type>SHM</type>
      <segment_size>33554432</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="leeway" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>large_clouds</transport_id></userTransports>
    </rtps>
  </participant>
</profiles>
